"""Times `canrig decode` and its page on a capture of a million frames, and shows their memory."""

import math
import os
import shutil
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import sync_playwright

DRIVES = range(1, 9)
FRAMES = 1_000_000


def cycle(number: int) -> Iterator[str]:
    """SYNC, and a changing RPDO and TPDO for each drive."""
    yield "080#"
    for node in DRIVES:
        speed = round(1400 * math.sin(number / 5000 + node))
        yield f"{0x200 + node:03X}#{struct.pack('<Hh', 0x000F, speed).hex()}"
        yield f"{0x180 + node:03X}#{struct.pack('<Hh', 0x0637, speed - number % 7).hex()}"


def write_log(path: Path, frames: int) -> None:
    traffic = (frame for number in range(frames) for frame in cycle(number))
    with path.open("w") as log:
        for place, frame in zip(range(frames), traffic, strict=False):
            log.write(f"({1_750_000_000 + place / 8500:.6f}) can0 {frame}\n")


def measure(label: str, command: list[str]) -> None:
    peak_kilobytes = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        # A child's own peak is only in /proc: getrusage starts from its parent's.
        while True:
            pid, status, usage = os.wait4(process.pid, os.WNOHANG)
            if pid:
                break
            for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
                if line.startswith("VmHWM"):
                    peak_kilobytes = int(line.split()[1])
            time.sleep(0.01)
    assert status == 0
    print(
        f"{label:32} {usage.ru_utime + usage.ru_stime:5.2f} s {peak_kilobytes / 1000:5.1f} MB"
    )


def time_browser(page_file: Path) -> None:
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=quiet
        )
        page = browser.new_page()
        page.goto(page_file.as_uri())
        loaded = page.evaluate(
            "performance.getEntriesByType('navigation')[0].loadEventEnd"
        )
        filtered = page.evaluate("""() => {
            const search = document.querySelector(".tools input"), start = performance.now();
            search.value = "tpdo1 -node";
            search.dispatchEvent(new Event("input"));
            return performance.now() - start;
        }""")
    megabytes = page_file.stat().st_size / 1e6
    print(
        f"the page: {megabytes:.1f} MB, loads in {loaded:.0f} ms, filters in {filtered:.0f} ms"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        log, page = Path(folder, "drives.log"), Path(folder, "page.html")
        decode = [
            sys.argv[1],
            "decode",
            str(log),
            *(f"--node={id}=atv32" for id in DRIVES),
        ]
        for millions in (4, 1):
            write_log(log, millions * FRAMES)
            measure(f"{millions}M frames, --summary", [*decode, "--summary"])
            measure(f"{millions}M frames, the story", decode)
            measure(
                f"{millions}M frames, --summary --html",
                [*decode, "-s", "--html", str(page)],
            )
        time_browser(page)


if __name__ == "__main__":
    main()
