"""The library of imported functions in `imported.c`."""

import shutil
import subprocess
from pathlib import Path

import pytest


def build_library(folder):
    if not shutil.which("cc"):
        pytest.skip("no C compiler")
    path, source = folder / "amplfunc.dll", Path(__file__).with_suffix(".c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", path, source, "-lm"], check=True)
    return str(path)
