"""The manual's examples run as shown, and the ready SPECS files are sound."""

import re
import runpy
import shlex
import shutil
import subprocess

import pytest
from support.command import DIET, PROBLEMS, pysnopt
from support.shared import ROOT

from pysnopt_cli import Options, read_specs
from pysnopt_cli.model.options import TABLE

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# Lines with times or with the path that the solver took. In them only the words must agree.
VARYING = re.compile(r"^\s*\d+\s+[-\d(]|seconds|iterations|Itn|Max |degenerate|evaluations")


def examples(page):
    """Each command of the page's console blocks, with the lines that it is shown to print."""
    for block in re.findall(r"^```console\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        for example in re.split(r"^\$ ", block, flags=re.M)[1:]:
            command, *shown = example.replace("\\\n", "").splitlines()
            yield command, [line for line in shown if line.strip() not in ("", "...")]


def essence(line):
    if "Objective value" in line:
        return f"{float(line.split()[-1]):.5e}"
    if VARYING.search(line) and "EXIT" not in line:
        line = re.sub(r"[-+\d.()E]+(?![A-Za-z])", "", line)
    return " ".join(line.split())


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda p: p.name)
def test_the_examples_print_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(PROBLEMS, tmp_path / "problems"))
    for command, shown in examples(page):
        program, _, arguments = command.partition(" ")
        if program == "pysnopt":
            run = pysnopt(arguments)
            printed = run.out + run.err
            assert shown or run.status == 0, command
        elif shutil.which(program):
            printed = subprocess.check_output(shlex.split(command), text=True)
        else:
            pytest.skip(f"{program} is absent")
        lines = set(map(essence, printed.splitlines()))
        assert [line for line in shown if essence(line) not in lines] == [], command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([\w./-]+)[#)]", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("path", sorted(ROOT.glob("specs/*.spc")), ids=lambda path: path.name)
def test_a_ready_specs_file_solves_without_a_warning(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert pysnopt(DIET, path, "--strict").status == 0


def test_the_file_of_defaults_changes_nothing():
    listed, defaults = read_specs(ROOT / "specs/defaults.spc"), Options()
    assert listed.given("iterations_limit")
    assert [name for name in TABLE if getattr(listed, name) != getattr(defaults, name)] == []


def test_the_generated_files_are_current():
    for path, lines in runpy.run_path(str(ROOT / "tools/generate.py"))["FILES"].items():
        pattern = r"--[\w-]+" if "command" in path else r"\S+"  # click's layout varies by version
        texts = (ROOT / path).read_text("utf-8"), "\n".join(lines())
        written, current = (re.findall(pattern, text) for text in texts)
        assert written == current, f"run `make generate` for {path}"
