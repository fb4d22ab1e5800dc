import json
import subprocess
import sys
from pathlib import Path

import pytest

import dlpi


@pytest.fixture
def root():
    return Path(__file__).resolve().parents[3]


@pytest.fixture
def loans(root):
    return dlpi.load(root / "examples" / "loans.dlpi")


@pytest.fixture
def command():
    """What the `dlpi` command prints, as text or as JSON."""

    def run(*words):
        done = subprocess.run([sys.executable, "-m", "dlpi", *map(str, words)], capture_output=True, encoding="utf-8")
        return json.loads(done.stdout) if "json" in words else done.stdout.strip()

    return run
