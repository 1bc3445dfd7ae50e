"""What `canrig decode` makes of each frame, against tshark's CANopen dissector."""

import json
import random
import re
import subprocess

import pytest

FIELDS = {
    "function": "canopen.function_code",
    "node": "canopen.node_id",
    "index": "canopen.sdo.main_idx",
    "sub": "canopen.sdo.sub_idx",
    "abort": "canopen.sdo.abort_code",
    "emcy": "canopen.em.err_code",
    "command": "canopen.nmt_ctrl.cd",
    "target": "canopen.nmt_ctrl.node_id",
    "state": "canopen.nmt_guard.state",
}
COMMANDS = {1: "start", 2: "stop", 0x80: "pre-operational", 0x81: "reset node"}
COMMANDS[0x82] = "reset communication"
STATES = {0: "boot-up", 4: ", stopped", 5: ", operational", 0x7F: ", pre-operational"}
# The words in tshark's summary of a frame, and the services that agree with them.
SERVICES = [
    ("NMT Error Control", {"heartbeat", "guarding"}),
    ("NMT", {"nmt"}),
    ("Sync", {"sync"}),
    ("EMCY", {"emcy"}),
    ("TIME", {"time"}),
    ("SDO", {"sdo"}),
    ("PDO", {"pdo"}),
    ("LSS", {"lss"}),
    ("", {"other"}),
]


def output(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def by_tshark(pcapng):
    fields = [
        word for field in ["_ws.col.Info", *FIELDS.values()] for word in ("-e", field)
    ]
    options = [
        "-n",
        "-d",
        "can.subdissector,canopen",
        "--disable-protocol",
        "autosar-nm",
    ]
    for line in output(
        "tshark", *options, "-r", pcapng, "-T", "fields", *fields
    ).splitlines():
        info, *cells = line.split("\t")
        yield (
            info,
            {
                name: int(cell, 0)
                for name, cell in zip(FIELDS, cells, strict=True)
                if cell
            },
        )


def compare(canrig, capture, tmp_path, default_pdos):
    """Asserts that both agree on every frame, and yields the service of each."""
    pcapng = tmp_path / "frames.pcapng"
    output(canrig, "convert", capture, "-o", pcapng)
    story = json.loads(output(canrig, "decode", pcapng, "--all", "--json"))["story"]
    lines = [line for line in story if line["frame"]]
    for ours, (info, theirs) in zip(lines, by_tshark(pcapng), strict=True):
        text, context = ours["text"], (ours, info, theirs)
        # tshark hands no remote frame to the dissector.
        if not theirs:
            assert "#R" in ours["frame"], context
            continue
        # It goes by the function code alone, but there is no node 0, and NMT has only 000.
        if (theirs["node"] == 0 and theirs["function"] > 2) or (
            theirs["function"] == 0 and theirs["node"]
        ):
            assert ours["service"] == "other", context
            continue
        services = next(
            names for word, names in SERVICES if word.lower() in info.lower()
        )
        assert ours["service"] in services, context
        if ours["service"] in ("emcy", "sdo", "pdo", "heartbeat", "guarding"):
            assert ours["node"] == theirs["node"], context
        if ours["service"] == "pdo" and default_pdos:
            number, way = re.search(r"PDO(\d) \((.)x\)", info).groups()
            assert text.startswith(f"{way.upper()}PDO{number}"), context
        if "index" in theirs:
            assert f"{theirs['index']:04X}:{theirs['sub']:02X}" in text, context
        assert ("abort" in theirs) == text.startswith("SDO abort"), context
        if "abort" in theirs:
            assert f"abort 0x{theirs['abort']:08X}" in text, context
        if "emcy" in theirs:
            assert text.startswith(f"EMCY 0x{theirs['emcy']:04X}"), context
        if "command" in theirs:
            assert text.startswith(f"NMT {COMMANDS[theirs['command']]},"), context
            assert ours["node"] == (theirs["target"] or None), context
        if "state" in theirs:
            assert STATES[theirs["state"]] in text, context
        yield ours["service"]


def payload(identifier, rng):
    function = identifier >> 7
    if identifier == 0:
        return bytes([rng.choice(list(COMMANDS)), rng.randrange(128)])
    if identifier in (0x080, 0x100):
        return rng.randbytes(6 if identifier == 0x100 else 0)
    if function == 14:
        return bytes([rng.choice(list(STATES))])
    if function in (11, 12):
        # Request and answer name one object, outside the communication area.
        address = bytes([identifier & 0x7F, 0x20, 1])
        commands = (
            [0x43, 0x4B, 0x60, 0x80] if function == 11 else [0x40, 0x2B, 0x23, 0x80]
        )
        return bytes([rng.choice(commands)]) + address + rng.randbytes(4)
    return rng.randbytes(8)


def test_every_identifier(canrig, tmp_path):
    rng = random.Random(1)
    identifiers = [*range(0x800), *[0] * 40]
    log = tmp_path / "all.log"
    frames = (f"{id:03X}#{payload(id, rng).hex()}" for id in identifiers)
    log.write_text(
        "".join(f"({n / 1000:.3f}) can0 {frame}\n" for n, frame in enumerate(frames))
    )
    services = set(compare(canrig, log, tmp_path, default_pdos=True))
    assert services == {
        "nmt",
        "sync",
        "emcy",
        "time",
        "pdo",
        "sdo",
        "heartbeat",
        "lss",
        "other",
    }


@pytest.mark.parametrize(
    "name",
    ["amc_left_1.trc", "trinamic_tmcm1636.candump.txt", "roboteq_node12.candump.txt"],
)
def test_real_captures(canrig, shared, tmp_path, name):
    capture = shared / "data/captures/canopen" / name
    assert (
        len(list(compare(canrig, capture, tmp_path, default_pdos="amc" not in name)))
        > 100
    )
