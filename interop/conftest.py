"""Fixtures of the tests that run canrig beside other programs."""

import os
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
