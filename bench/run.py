"""Times whole `canrig run` processes on one core, beside two other CANopen stacks."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import python_canopen
import workload

ROOT = Path(__file__).resolve().parent.parent
CANRIG = ROOT / "target/release/canrig"
ZENCAN = ROOT / "target/release/zencan-bench"
ROUNDS = 5
CYCLES = 400_000


@dataclass
class Cost:
    seconds: float
    mebibytes: float
    frames: int

    @property
    def rate(self) -> float:
        return self.frames / self.seconds


def run(folder: Path, *arguments: str | Path) -> Cost:
    """The median time and peak memory of passing runs."""
    report, memory = folder / "report.json", folder / "memory"
    times, peaks = [], []
    for _ in range(ROUNDS):
        # GNU time is small, so unlike Python it does not lend the child its own peak.
        command = [
            "time",
            "-f",
            "%M",
            "-o",
            memory,
            CANRIG,
            "run",
            *arguments,
            "--json",
            report,
        ]
        started = time.perf_counter()
        subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)
        times.append(time.perf_counter() - started)
        peaks.append(int(memory.read_text()) / 1024)
    frames = sum(case["frames"] for case in json.loads(report.read_text())["cases"])
    return Cost(statistics.median(times), statistics.median(peaks), frames)


def scenario(folder: Path, text: str, *flags: str) -> Cost:
    (folder / "s.yaml").write_text(text)
    return run(folder, folder / "s.yaml", *flags)


def idle_day(folder: Path) -> float:
    """The median seconds of the bare process, since writing a report would take as long."""
    (folder / "idle.yaml").write_text(workload.IDLE_DAY)
    times = []
    for _ in range(10 * ROUNDS):
        started = time.perf_counter()
        subprocess.run(
            [CANRIG, "run", folder / "idle.yaml"], check=True, stdout=subprocess.DEVNULL
        )
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def zencan(*flags: str) -> float:
    rates = (
        float(subprocess.check_output([str(ZENCAN), *flags])) for _ in range(ROUNDS)
    )
    return statistics.median(rates)


def show(what: str, figure: str) -> None:
    print(f"{what:<58}{figure}", flush=True)


def throughput(folder: Path) -> None:
    eight = scenario(folder, workload.synchronous(8, CYCLES))
    ramping = scenario(folder, workload.synchronous(8, CYCLES, ramping=True))
    many = scenario(folder, workload.synchronous(127, CYCLES // 15))
    rates = {
        "canrig, 8 drives at speed": eight.rate,
        "canrig, 8 drives ramping": ramping.rate,
        "canrig, 127 drives at speed": many.rate,
        "zencan-node, every frame offered to every node": zencan(),
        "zencan-node, only its own frames to each node": zencan("--filtered"),
        "python canopen": python_canopen.frames_a_second(),
    }
    for what, rate in rates.items():
        show(
            what,
            f"{rate / 1e6:6.2f} M frames/s; canrig is {eight.rate / rate:.2f} times that",
        )


def scaling(folder: Path) -> None:
    costs: dict[str, list[Cost]] = {
        "no trace": [],
        "writing a trace": [],
        "comparing a trace": [],
    }
    for cycles in (CYCLES // 20, CYCLES // 2):
        text = workload.synchronous(8, cycles)
        costs["no trace"].append(scenario(folder, text))
        costs["writing a trace"].append(scenario(folder, text, "--bless"))
        costs["comparing a trace"].append(scenario(folder, text, "--require-golden"))
        (folder / "s.trace").unlink()
    for what, (short, long) in costs.items():
        memory = f"{short.mebibytes:.1f} to {long.mebibytes:.1f} MiB"
        figure = f"{long.seconds / short.seconds:.1f} times as long, {memory}"
        show(
            f"ten times the time, {what}", f"{figure}, {long.rate / 1e6:.2f} M frames/s"
        )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        suite = run(folder, ROOT / "scenarios/suite", "--require-golden")
        show(f"the shipped suite, on {os.cpu_count()} cores", f"{suite.seconds:.2f} s")
        if sys.platform == "linux":
            os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
        show(
            "an idle day",
            f"{idle_day(folder) * 1000:.1f} ms",
        )
        throughput(folder)
        scaling(folder)


if __name__ == "__main__":
    main()
