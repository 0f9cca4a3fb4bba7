"""What the installed command leaves out to start and end quickly, and what it must not."""

import subprocess
import sys

import pytest
from support.command import DIET, PROBLEMS, pysnopt
from support.nl_files import SIN, nl_bytes

SCRIPT = """
import atexit, sys
from pysnopt_cli.cli import command
atexit.register(lambda: print("loaded:", *sys.modules))
sys.exit(command())
"""


def command(*arguments):
    words = [sys.executable, "-c", SCRIPT, *arguments]
    done = subprocess.run(words, capture_output=True, text=True, timeout=120)
    assert done.stderr == ""
    out, _, loaded = done.stdout.partition("loaded:")
    return done.returncode, out, loaded.split()


@pytest.mark.parametrize("flags", [[], ["-AMPL"]])
def test_a_small_nonlinear_model_loads_only_what_it_runs(tmp_path, flags):
    (tmp_path / "m.nl").write_bytes(nl_bytes(1, (SIN, "v0"), x=[4]))
    status, out, loaded = command(tmp_path / "m.nl", *flags)
    assert status == 0 and "optimal solution found" in out and "numpy" in loaded
    idle = "click", "scipy", "rich", "numpy.typing", "numpy.random", "pysnopt_cli.solver.simplex"
    assert [name for name in idle if name in loaded] == []


def test_file_names_alone_mean_what_they_do_to_the_parser():
    def timeless(text):
        return [line for line in text.splitlines() if "seconds" not in line]

    for files, inform in (
        ([DIET, PROBLEMS / "diet.spc"], 0),
        ([PROBLEMS / "exits/unbounded.mps"], 2),
    ):
        status, out, _ = command(*files)
        assert status == inform
        assert timeless(out) == timeless(pysnopt("solve", *files).out)


def test_a_users_functions_get_all_of_numpy_and_an_orderly_end(tmp_path):
    diary, functions = tmp_path / "diary", tmp_path / "f.py"
    prologue = f"import numpy\nleft_open = open({str(diary)!r}, 'w')\n"
    prologue += "left_open.write(numpy.zeros.__doc__)\n"
    functions.write_text(prologue + (PROBLEMS / "hs71.py").read_text())
    status, _, _ = command(PROBLEMS / "hs71.mps", PROBLEMS / "hs71.spc", "--functions", functions)
    assert status == 0
    assert "zeros" in diary.read_text()
