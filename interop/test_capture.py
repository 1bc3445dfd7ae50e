"""canrig's readers and writers, frame by frame against python-can, tshark and can-utils."""

import random
import subprocess
from pathlib import Path

import can
import pytest

ERROR = "error"
TSHARK_FIELDS = [
    "frame.time_epoch",
    "can.id",
    "can.flags.xtd",
    "can.flags.rtr",
    "can.flags.err",
]
TSHARK_FIELDS += ["can.len", "data.data"]


def run(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def convert(canrig, source, target):
    run(canrig, "convert", source, "-o", target)
    return target


def essence(message):
    """The time, and what every format holds of a frame."""
    if message.is_error_frame:
        return message.timestamp, ERROR
    # python-can leaves an identifier above 11 bits unmarked if the file does.
    extended = message.is_extended_id or message.arbitration_id > 0x7FF
    body = min(message.dlc, 8) if message.is_remote_frame else bytes(message.data)
    return message.timestamp, (message.arbitration_id, extended, body)


def by_python_can(path):
    with can.LogReader(path) as reader:
        return list(reader)


def by_tshark(path):
    fields = [word for field in TSHARK_FIELDS for word in ("-e", field)]
    frames = []
    # That dissector would claim the data of identifier 0.
    plain = ["--disable-protocol", "autosar-nm"]
    for line in run(
        "tshark", "-n", *plain, "-r", path, "-T", "fields", *fields
    ).splitlines():
        time, identifier, *flags, length, data = line.split("\t")
        extended, remote, error = (flag in ("1", "True") for flag in flags)
        body = int(length) if remote else bytes.fromhex(data)
        frames.append(
            (float(time), ERROR if error else (int(identifier, 0), extended, body))
        )
    return frames


def assert_same(ours, theirs, what, resolution=2e-6):
    assert [frame for _, frame in ours] == [frame for _, frame in theirs], what
    assert ours, what
    ours, theirs = ([time for time, _ in frames] for frames in (ours, theirs))
    assert ours == pytest.approx(theirs, abs=resolution, rel=0), what


def from_zero(frames):
    return [(time - frames[0][0], frame) for time, frame in frames]


def traffic(kinds):
    """Seeded frames on two channels."""
    rng = random.Random(4)
    messages = []
    for index in range(6000):
        kind, extended = rng.choice(kinds), rng.random() < 0.3
        length = rng.choice([1, 8, 12, 48, 64]) if kind == "fd" else rng.randrange(9)
        messages.append(
            can.Message(
                timestamp=1_750_000_000 + index * 0.00125,
                arbitration_id=rng.getrandbits(29 if extended else 11),
                is_extended_id=extended,
                is_remote_frame=kind == "remote",
                is_error_frame=kind == ERROR,
                is_fd=kind == "fd",
                bitrate_switch=kind == "fd" and rng.random() < 0.5,
                dlc=length,
                data=None if kind == "remote" else rng.randbytes(length),
                channel=rng.randrange(2),
            )
        )
    return messages


def write(path, messages):
    with can.Logger(path) as writer:
        for message in messages:
            writer.on_message_received(message)
    return path


ALL_KINDS = ["data", "data", "remote", "fd", ERROR]


@pytest.mark.parametrize("extension", ["log", "log.gz", "asc", "blf", "csv", "trc"])
def test_we_read_what_python_can_writes(canrig, tmp_path, extension):
    # Its TRC writer knows data frames only.
    messages = traffic(["data"] if extension == "trc" else ALL_KINDS)
    source = write(tmp_path / f"theirs.{extension}", messages)
    ours = by_python_can(convert(canrig, source, tmp_path / "ours.log"))
    theirs = by_python_can(source)
    assert len(ours) == len(messages)
    assert_same([*map(essence, ours)], [*map(essence, theirs)], extension)


@pytest.mark.parametrize("extension", ["log", "asc", "csv"])
def test_python_can_reads_what_we_write(canrig, tmp_path, extension):
    messages = traffic(ALL_KINDS)
    source = write(tmp_path / "theirs.blf", messages)
    back = by_python_can(convert(canrig, source, tmp_path / f"ours.{extension}"))
    assert_same(
        from_zero([*map(essence, back)]),
        from_zero([*map(essence, messages)]),
        extension,
    )
    if extension != "csv":
        for ours, theirs in zip(back, messages, strict=True):
            if not theirs.is_error_frame:
                assert (ours.is_fd, ours.bitrate_switch) == (
                    theirs.is_fd,
                    theirs.bitrate_switch,
                )
                assert str(ours.channel).removeprefix("can") == str(theirs.channel)


@pytest.mark.parametrize("extension", ["log", "pcapng"])
def test_tshark_reads_what_we_write(canrig, tmp_path, extension):
    messages = traffic(ALL_KINDS)
    ours = convert(
        canrig, write(tmp_path / "in.blf", messages), tmp_path / f"ours.{extension}"
    )
    assert_same(by_tshark(ours), [*map(essence, messages)], extension)


@pytest.mark.parametrize("kind", ["pcap", "nsecpcap", "pcapng"])
def test_we_read_what_tshark_writes(canrig, tmp_path, kind):
    messages = traffic(ALL_KINDS)
    source = convert(
        canrig, write(tmp_path / "in.blf", messages), tmp_path / "in.pcapng"
    )
    run("tshark", "-r", source, "-F", kind, "-w", tmp_path / "theirs")
    ours = by_python_can(convert(canrig, tmp_path / "theirs", tmp_path / "ours.log"))
    assert_same([*map(essence, ours)], [*map(essence, messages)], kind)


def test_we_read_what_can_utils_write(canrig, tmp_path):
    messages = traffic(["data", "remote", "fd"])
    log = convert(canrig, write(tmp_path / "in.blf", messages), tmp_path / "in.log")
    console = subprocess.run(
        "log2long", input=log.read_bytes(), check=True, capture_output=True
    )
    (tmp_path / "console").write_bytes(console.stdout)
    run("log2asc", "-I", log, "-O", tmp_path / "asc", "can0", "can1")
    for name in ["console", "asc"]:
        ours = by_python_can(convert(canrig, tmp_path / name, tmp_path / "ours.log"))
        assert_same(
            from_zero([*map(essence, ours)]), from_zero([*map(essence, messages)]), name
        )


def test_published_captures_read_as_in_python_can(canrig, shared, tmp_path):
    rows = [
        row.split("\t")
        for row in (shared / "data/expected.tsv").read_text().splitlines()
    ]
    files = [
        shared / "data" / row[0] for row in rows if row[1].startswith("python-can")
    ]
    assert len(files) >= 28
    for file in files:
        ours = by_python_can(convert(canrig, file, tmp_path / "ours.log"))
        assert_same([*map(essence, ours)], [*map(essence, by_python_can(file))], file)


@pytest.mark.parametrize(
    "name", ["formats/linux_cooked_simnode.pcapng", "canopen/axiomatic_io.log"]
)
def test_published_captures_read_as_in_tshark(canrig, shared, tmp_path, name):
    file = Path(shared, "data/captures", name)
    ours = by_python_can(convert(canrig, file, tmp_path / "ours.log"))
    assert_same([*map(essence, ours)], by_tshark(file), name)
