"""A device made from an EDS, as the canopen package sees it through `canrig serve`."""

import random
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

import canopen
import pytest

EDS = (
    Path(__file__).resolve().parent.parent
    / "scenarios/suite/eds-device/dosing-unit.eds"
)
RECIPE = 0x2006


@pytest.fixture(scope="module")
def unit(canrig: Path) -> Iterator[canopen.RemoteNode]:
    options = ["--bitrate", "1M", "--slcan", "127.0.0.1:0", "--for", "60s"]
    command = [str(canrig), "serve", "--node", f"4={EDS}", *options]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as server:
        try:
            assert server.stdout is not None
            found = (re.search(r"127\.0\.0\.1:\d+", line) for line in server.stdout)
            address = next(match[0] for match in found if match)
            with canopen.Network().connect(
                interface="slcan",
                channel=f"socket://{address}",
                bitrate=1_000_000,
                sleep_after_open=0.3,
            ) as network:
                node = canopen.RemoteNode(4, str(EDS))
                network.add_node(node)
                node.sdo.RESPONSE_TIMEOUT = 5
                yield node
        finally:
            server.terminate()


# A segment holds 7 bytes, and a block 127 segments.
@pytest.mark.parametrize("size", [1, 7, 8, 889, 890])
def test_blocks_go_both_ways_with_their_crc(
    unit: canopen.RemoteNode, size: int
) -> None:
    data = random.Random(size).randbytes(size)
    with unit.sdo.open(RECIPE, 0, "wb", size=size, block_transfer=True) as stream:
        stream.write(data)
    with unit.sdo.open(RECIPE, 0, "rb", block_transfer=True) as stream:
        assert stream.read() == data
    assert unit.sdo.upload(RECIPE, 0) == data
