"""Statuses 40, 64 and 70: a message, no traceback, and no file written or damaged."""

import os
import shutil
from pathlib import Path

import pytest
from support.command import DIET, files_here, pysnopt

from pysnopt_cli.jobs import stage

OUTPUTS = "--print kept --json j --new-basis b"


@pytest.fixture(autouse=True)
def _files(_in_an_empty_folder):
    text = DIET.read_text()
    shutil.copy(DIET, "m.mps")
    for name, content in {
        "kept": "an earlier result",
        "empty.mps": "",
        "cut.mps": text[: text.index("RHS")],
        "binary": "\x7fELF\x02\x01\0\0\0" * 50,
        "number.mps": text.replace("2600", "26x0"),
        "stray.mps": text.replace("NEEDS     FIBRE", "NEEDS     FIBER"),
        "t.spc": "Begin\nIterations 10,000\nEnd\n",
    }.items():
        Path(name).write_text(content)
    os.mkdir("folder")


def contents():
    return {name: Path(name).read_bytes() for name in files_here() if Path(name).is_file()}


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("absent.mps", 64, "absent.mps: error: cannot open the model file: no such file"),
        ("folder", 64, "folder: error"),
        ("empty.mps", 40, "empty.mps"),
        ("cut.mps", 40, "ENDATA"),
        ("binary", 40, "binary"),
        ("number.mps", 40, "26x0"),
        ("stray.mps --strict", 40, "FIBER"),
        ("t.spc m.mps", 64, "the model comes first"),
        ("m.mps absent.spc", 64, "absent.spc"),
        ("m.mps binary", 64, "binary"),
        ("m.mps t.spc --strict", 64, "t.spc:2:"),
        ("m.mps -o Bogus --strict", 64, "Bogus"),
        ("m.mps t.spc --specs t.spc", 64, "once"),
        ("m.mps --old-basis absent", 64, "OLD BASIS"),
        ("m.mps -o 'Load file 12'", 64, "--unit 12=FILE"),
        ("m.mps --insert t.spc", 64, "t.spc"),
        ("m.mps --load binary", 64, "binary"),
        ("m.mps --unit eleven=x", 64, "eleven"),
        ("m.mps --bogus", 64, "--bogus"),
        ("m.mps --solution ''", 64, "empty"),
        ("m.mps --solution nowhere/s", 64, "its folder does not exist"),
        ("m.mps --solution folder", 64, "it is a folder"),
        ("m.mps --solution kept/s", 64, "not a directory"),
        ("m.mps --solution ./m.mps", 64, "would overwrite the model"),
        ("m.mps t.spc --punch t.spc", 64, "would overwrite the SPECS"),
        ("m.mps --old-basis cut.mps --solution cut.mps", 64, "would overwrite the OLD BASIS"),
        ("m.mps --punch b", 64, "two basis files"),
        ("m.mps --punch j", 64, "both"),
        ("m.mps --plot p.gif", 64, ".png"),
    ],
)
def test_a_refusal_names_the_cause_and_touches_nothing(arguments, status, words):
    before = contents()
    run = pysnopt(arguments, OUTPUTS)
    assert (run.status, run.out) == (status, "")
    assert words in run.err
    assert "Traceback" not in run.err
    assert contents() == before


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_recognised_under_another_name(link):
    link("m.mps", "alias")
    assert pysnopt("m.mps --print alias").status == 64


def test_no_arguments_is_a_wrong_command_line():
    run = pysnopt()
    assert run.status == 64
    assert "Usage" in run.err


def test_a_keyword_without_effect_passes_strict():
    run = pysnopt("m.mps -o 'Rows 4000' --strict")
    assert run.status == 0
    assert "Rows has no effect" in run.out


def test_a_fault_of_our_own_is_70(monkeypatch):
    monkeypatch.setattr(stage, "solve", lambda *_, **__: 1 / 0)
    run = pysnopt("m.mps")
    assert run.status == 70
    assert "ZeroDivisionError" in run.err
