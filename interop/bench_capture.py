"""Times canrig and python-can on the same candump log, and canrig's memory on a 1 GB stream."""

import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import can

FRAMES = 1_000_000
ROUNDS = 3


def make_log() -> bytes:
    rng = random.Random(1)
    lines = (
        f"({1_750_000_000 + index / 4000:.6f}) can0 {rng.getrandbits(11):03X}#"
        f"{rng.randbytes(rng.choice([0, 1, 4, 8, 8, 8])).hex().upper()}\n"
        for index in range(FRAMES)
    )
    return "".join(lines).encode()


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def time_canrig(canrig: str, log: Path) -> float:
    start = children_seconds()
    said = subprocess.check_output([canrig, "convert", log, "--dry-run"], text=True)
    assert f" {FRAMES} frames" in said, said
    return children_seconds() - start


def time_python_can(log: Path) -> float:
    start = time.process_time()
    with can.CanutilsLogReader(log) as reader:
        assert sum(1 for _ in reader) == FRAMES
    return time.process_time() - start


def peak_megabytes(canrig: str, log: bytes, copies: int) -> float:
    """The most memory that a conversion holds while `copies` of the log flow through it."""
    command = [canrig, "convert", "-", "-o", os.devnull, "--format", "log"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        assert process.stdin
        for _ in range(copies):
            process.stdin.write(log)
        status = Path(f"/proc/{process.pid}/status").read_text()
    assert process.returncode == 0
    return int(status.split("VmHWM:")[1].split()[0]) / 1000


def main(canrig: str) -> None:
    content = make_log()
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "bench.log")
        log.write_bytes(content)
        ours = min(time_canrig(canrig, log) for _ in range(ROUNDS))
        theirs = min(time_python_can(log) for _ in range(ROUNDS))
    print(
        f"{FRAMES} frames, {len(content) / 1e6:.0f} MB; processor time, best of {ROUNDS}"
    )
    for name, seconds in [("canrig", ours), (f"python-can {can.__version__}", theirs)]:
        print(f"{name:18}{seconds:7.3f} s {FRAMES / seconds / 1e6:6.2f} M frames/s")
    print(f"canrig is {theirs / ours:.0f} times as fast")
    for copies in (1, 1 + 10**9 // len(content)):
        size, peak = (
            copies * len(content) / 1e6,
            peak_megabytes(canrig, content, copies),
        )
        print(f"peak memory on {size:.0f} MB: {peak:.1f} MB")


if __name__ == "__main__":
    main(sys.argv[1])
