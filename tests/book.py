"""Build the book as `make book` does, for the tests that read it."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def build_book(source, folder):
    command = [sys.executable, "-m", "sphinx", "-q", "-W", "--keep-going", "-c", ROOT / "book"]
    command += ["-d", folder / "cache", source, folder / "html"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return folder / "html"
