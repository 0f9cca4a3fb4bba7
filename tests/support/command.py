"""Running the `pysnopt` command in tests: in this process, or in a real one."""

import contextlib
import io
import json
import runpy
import shlex
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from pysnopt_cli import cli
from support.shared import ROOT

PROBLEMS = ROOT / "problems"
DIET = PROBLEMS / "diet.mps"
DIET_COST = 351.930418087942  # as HiGHS finds it
PYTHON = [sys.executable, "-P"]  # -P: not the sources in the checkout, which are not compiled
COMMAND = [*PYTHON, "-m", "pysnopt_cli"]


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def last_line(self):
        return self.out.splitlines()[-1]

    @property
    def json(self):
        return json.loads(self.out, parse_constant=int)  # int() refuses NaN and Infinity


def pysnopt(*arguments):
    """Run in this process. A string is split as a shell would split it; a path is one word."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = cli.run(_words(arguments))
    return Run(status, out.getvalue(), err.getvalue())


def start(*arguments, **settings):
    """Start a real process, with text pipes unless the settings say otherwise."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*COMMAND, *_words(arguments)], **(pipes | settings))


def finish(process, stdin=None):
    try:
        out, err = process.communicate(stdin, timeout=120)
    finally:
        process.kill()
    return Run(process.returncode, out, err)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


def write_packing(path, size, seed=0):
    lines = runpy.run_path(str(PROBLEMS / "packing.py"))["packing"](size, seed)
    Path(path).write_text("\n".join(lines) + "\n")
    return Path(path)


def read_json(path):
    return json.loads(Path(path).read_text(), parse_constant=int)


def files_here():
    return sorted(path.name for path in Path().iterdir())


def _words(arguments):
    return [
        word
        for argument in arguments
        for word in (shlex.split(argument) if isinstance(argument, str) else [str(argument)])
    ]
