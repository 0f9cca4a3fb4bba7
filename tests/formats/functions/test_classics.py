"""The classic models, from Fortran routines in each of the four argument lists."""

import shutil
import subprocess

import pytest
from support.classics import CLASSICS
from support.command import pysnopt, read_json
from support.shared import ROOT, shared

pytestmark = pytest.mark.skipif(not shutil.which("gfortran"), reason="no Fortran compiler")

LISTS = ("SNOPT", "MINOS", "NPSOL", "snOptC")
SNOPT = "nstate, cu, lencu, iu, leniu, ru, lenru"
ROUTINE = """subroutine {name}({arguments})
   use classics
   implicit real(dp) (a-h, o-z), integer (i-n)
   dimension x(*), f(1), g(*), c(*), cjac(*), iu(99)
   common /m1file/ iread, iprint, isumm
   {body}
end subroutine
"""


def routines(model):
    """Each finds weapon's data in its own way: by iw, by MINOS's common block, or on unit 4."""
    read = f"if (nstate == 1) call read_data('{model}', {{}})\n".format
    objective = f"call evaluate('{model}', mode, 1, n, x, f, g)"
    rows = f"call evaluate_rows('{model}', mode, m, nj, ne, x, c, cjac)"
    for kind, tail, unit in (
        ("SNOPT", SNOPT, "iu(11)"),
        ("MINOS", "nstate, nprob, z, nwcore", "iread"),
        ("NPSOL", "nstate", "4"),
    ):
        yield f"{model}_f_{kind}", f"mode, n, x, f, g, {tail}", read(unit) + objective
        if kind != "NPSOL":
            yield f"{model}_c_{kind}", f"mode, m, nj, ne, x, c, cjac, {tail}", rows
    full = f"call evaluate('{model}_rows', mode, ld, nj, x, c, cjac)"
    yield f"{model}_c_NPSOL", "mode, m, nj, ld, needc, x, c, cjac, nstate", full
    both = f"{read('iu(11)')}if (n > 0) {objective}\nif (m > 0) {rows}"
    yield f"{model}_f_snOptC", f"mode, n, m, nj, nl, ne, x, f, g, c, cjac, {SNOPT}", both


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("classics")
    texts = [(ROOT / "tests/support/classics.f90").read_text()]
    for name, arguments, body in (routine for model in CLASSICS for routine in routines(model)):
        text = ROUTINE.format(name=name, arguments=arguments, body=body)
        for array in ("g", "c", "cjac"):  # only an argument may have an assumed size
            text = text if array in arguments.split(", ") else text.replace(f" {array}(*),", "")
        texts.append(text)
    (folder / "all.f90").write_text("".join(texts))
    subprocess.run(
        ["gfortran", "-shared", "-fPIC", "all.f90", "-o", "all.so"], cwd=folder, check=True
    )
    return folder / "all.so"


@pytest.mark.parametrize("kind", LISTS)
@pytest.mark.parametrize("model", CLASSICS)
def test_the_optimum(library, model, kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    classic = CLASSICS[model]
    lines = [f"Argument list {kind}", f"Objective routine {model}_f_{kind}"]
    lines += [f"Constraint routine {model}_c_{kind}"] * (kind != "snOptC")
    lines += [f"Nonlinear objective variables {classic.undeclared}"] * bool(classic.undeclared)
    files = (shared(f"samples/mps/{model}.{ending}") for ending in ("mps", "spc"))
    run = pysnopt(*files, "--functions", library, "--json r", *(f"-o '{line}'" for line in lines))
    assert run.status == 0, run.out
    assert read_json("r")["objective"] == pytest.approx(classic.optimum, rel=1e-6, abs=1e-9)
    assert "XXX" not in run.out and "all.so: warning" not in run.out
