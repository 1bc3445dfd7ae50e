"""The traces of the shipped DeviceNet scenarios, against tshark's DeviceNet dissector."""

import json
import re
import subprocess
from pathlib import Path

import pytest

SUITE = Path(__file__).resolve().parent.parent / "scenarios/suite/atv32-devicenet"
FIELDS = {
    "mac": "src_mac_id",
    "group1": "grp_msg1.id",
    "group2": "grp_msg2.id",
    "vendor": "dup_mac_id.vendor",
    "serial": "dup_mac_id.serial_number",
    "taken": "dup_mac_id.rr",
    "response": "rr",
    "service": "service",
}
# Group and message id, what tshark calls them, and how our words for such a frame begin.
USES = {
    (1, 0xD): ("Change of State or Cyclic", "produced inputs"),
    (1, 0xF): ("Poll Response", "inputs|outputs acknowledged"),
    (2, 2): ("Cyclic Acknowledge", "inputs acknowledged"),
    (2, 3): (
        "Unconnected Response",
        r"done: |error |heartbeat|fragment |\w\w/\w\w/\w\w.* is ",
    ),
    (2, 4): ("Explicit Request", "get |set |reset |fragment "),
    (2, 5): ("Poll Command", "outputs[:,]|idle poll"),
    (2, 6): ("Group 2 Only", "allocate |release |get "),
    (2, 7): ("Duplicate MAC ID", "MAC id "),
}
SERVICES = {"get all": 0x01, "reset": 0x05, "get": 0x0E, "set": 0x10, "error": 0x14}


def output(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def by_tshark(canrig, log):
    pcapng = log.with_suffix(".pcapng")
    output(canrig, "convert", log, "-o", pcapng)
    names = [
        "_ws.col.Info",
        "_ws.expert.message",
        *(f"devicenet.{it}" for it in FIELDS.values()),
    ]
    fields = [word for name in names for word in ("-e", name)]
    options = [
        "-n",
        "-d",
        "can.subdissector,devicenet",
        "--disable-protocol",
        "autosar-nm",
    ]
    options += ["-T", "fields", "-E", "occurrence=f"]
    for line in output("tshark", *options, "-r", pcapng, *fields).splitlines():
        info, complaint, *cells = line.split("\t")
        assert not complaint and "Malformed" not in info, line
        yield (
            info,
            {
                name: int(cell, 0)
                for name, cell in zip(FIELDS, cells, strict=True)
                if cell
            },
        )


def write_log(path, frames):
    path.write_text(
        "".join(f"({n}.0) can0 {frame}\n" for n, frame in enumerate(frames, 1))
    )
    return path


@pytest.fixture(scope="module")
def story(canrig, tmp_path_factory):
    """Every frame of every scenario with a single case, as `canrig decode` tells it."""
    folder, frames = tmp_path_factory.mktemp("devicenet"), []
    for scenario in sorted(SUITE.glob("*.yaml")):
        if scenario.name.endswith(".steps.yaml") or "matrix:" in scenario.read_text():
            continue
        output(canrig, "run", scenario, "--trace", folder / "one.log")
        lines = [line.split() for line in (folder / "one.log").read_text().splitlines()]
        # Error frames have eight digits. The others left out are injected noise.
        frames += [it[2] for it in lines if re.match("(?!001|7E0)...#", it[2])]
    log = write_log(folder / "all.log", frames)
    told = output(
        canrig, "decode", log, "--node", "9=atv32-devicenet", "--all", "--json"
    )
    lines = [line for line in json.loads(told)["story"] if line["frame"]]
    assert len(lines) == len(frames) > 1000
    return lines


def test_tshark_agrees_on_group_mac_and_use(canrig, story, tmp_path):
    log, seen = write_log(tmp_path / "frames.log", [it["frame"] for it in story]), set()
    for ours, (info, theirs) in zip(story, by_tshark(canrig, log), strict=True):
        context = (ours, info, theirs)
        use = (
            (1, theirs["group1"] & 0xF) if "group1" in theirs else (2, theirs["group2"])
        )
        assert USES[use][0] in info and re.match(USES[use][1], ours["text"]), context
        assert ours["node"] == theirs["mac"], context
        if use == (2, 7):
            kind = "is taken" if theirs["taken"] else "duplicate check"
            words = (
                f"{kind}, vendor {theirs['vendor']}, serial 0x{theirs['serial']:08X}"
            )
            assert ours["text"].endswith(words), context
        seen.add(use)
    assert seen == set(USES)


def test_tshark_agrees_on_the_service(canrig, story, tmp_path):
    """tshark reads service codes only in group 3, so it gets the bodies under such an identifier."""

    def is_whole_message(line):
        identifier, data = line["frame"].split("#")
        explicit = int(identifier, 16) & 0x607 in (0x403, 0x404, 0x406)
        # There the codes of Allocate and Release stand for other services.
        return (
            explicit and int(data[:2], 16) < 0x80 and int(data[2:4], 16) & 0x7F < 0x4B
        )

    lines, seen = [line for line in story if is_whole_message(line)], set()
    log = write_log(
        tmp_path / "bodies.log", ["609" + line["frame"][3:] for line in lines]
    )
    for ours, (info, theirs) in zip(lines, by_tshark(canrig, log), strict=True):
        text, context = ours["text"], (ours, info, theirs)
        word = re.match("(?:done: )?(get all|[a-z]+ )?", text)[1] or "get"
        assert SERVICES[word.strip()] == theirs["service"], context
        assert theirs["response"] == (int(ours["frame"][:3], 16) & 7 == 3), context
        seen.add(theirs["service"])
    assert seen == {0x01, 0x05, 0x0E, 0x10, 0x14}
