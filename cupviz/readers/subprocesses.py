"""Runs a reader in a process of its own, for the libraries that can crash or hang on a damaged file."""

import os
import subprocess
import sys
from pathlib import Path

from cupviz import limits
from cupviz.readers.compressed import too_large

TOO_LARGE = 3  # a script's exit status


def run_reader(script: str, data: bytes) -> bytes:
    """Run a script of this folder on the data, and return its output. Its argument is the limit on unpacked size."""
    command = [sys.executable, "-P", str(Path(__file__).with_name(script)), str(limits.UNPACKED_BYTES)]
    environment = os.environ | {"HDF5_PLUGIN_PRELOAD": "::"}  # a file must not make the library load a filter
    try:
        patience = 20 + len(data) / 5e6
        child = subprocess.run(command, input=data, capture_output=True, timeout=patience, check=False, env=environment)
    except subprocess.TimeoutExpired:
        raise ValueError("reading it does not end") from None
    if child.returncode == TOO_LARGE:
        raise too_large()
    if child.returncode:
        said = child.stderr.decode(errors="replace").strip().rpartition("\n")[2] if child.returncode == 1 else ""
        raise ValueError(said or "it is damaged")
    return child.stdout
