"""Fixtures of the tests that run canrig beside other programs."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def canrig() -> Path:
    """The binary under test: $CANRIG, or else the debug build."""
    binary = Path(os.environ.get("CANRIG", ROOT / "target/debug/canrig")).resolve()
    assert binary.exists(), f"{binary} is missing: run `just interop`"
    return binary


@pytest.fixture(scope="session")
def shared() -> Path:
    """The third-party data beside the repository."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        assert "CANRIG_REQUIRE_SHARED" not in os.environ, "../shared is missing"
        pytest.skip("../shared is missing")
    return folder


@pytest.fixture(scope="session")
def stacks() -> dict[str, tuple[str, Path]]:
    """The independent CANopen stacks as lock-step firmware: each one's command and EDS."""
    folder = ROOT / "interop"
    subprocess.run(
        ["cargo", "build", "--quiet", "--locked"], cwd=folder / "zencan", check=True
    )
    target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
    commands: dict[str, list[str | Path]] = {
        "zencan": [target / "debug/zencan-firmware"],
        "durand": [sys.executable, folder / "durand/firmware.py"],
    }
    return {
        name: (" ".join(f'"{word}"' for word in words), folder / name / "device.eds")
        for name, words in commands.items()
    }
