"""What a whole process costs, on POSIX. A child inherits our peak, so this module stays small."""

import os
import subprocess
import sys
import sysconfig
import time
from collections.abc import Container
from pathlib import Path
from typing import NamedTuple

import click

PYSNOPT = Path(sysconfig.get_path("scripts")) / "pysnopt"
_BYTES_IN_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the peak resident size


def measure(*command: str | Path, cpu: bool = False, statuses: Container[int] = (0,)) -> Cost:
    """Run a command with its output piped. It must end with one of the `statuses`."""
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as child:
        assert child.stdout
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    seconds = usage.ru_utime + usage.ru_stime if cpu else time.perf_counter() - began
    if child.returncode not in statuses:
        tail = output[-500:].decode(errors="replace")
        raise click.ClickException(f"{command[0]} ended with status {child.returncode}:\n{tail}")
    return Cost(seconds, usage.ru_maxrss * _BYTES_IN_RSS_UNIT / 1e6)
