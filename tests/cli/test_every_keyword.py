"""Each keyword either changes a run, or says that it has no effect."""

import shutil
import subprocess
from functools import cache

import pytest
from support.command import PROBLEMS, pysnopt, write_packing

from pysnopt_cli.formats.specs.line import read_line
from pysnopt_cli.model.options import TABLE
from pysnopt_cli.solver.simplex import driver

# The options are not echoed, so that only what they do can show.
WATCHED = "Nolist; Suppress parameters; Timing level 0; Print frequency 1; Print file out/print"
# What is solved: the command's arguments, and the lines in force before the one that is tested.
RUNS = {
    "diet": ("diet.mps", "Presolve No"),
    "sets": ("sets.mps", ""),
    "blocks": ("diet.mps two.spc", ""),
    "dual": ("lp.mps", "Presolve No; Simplex method Dual; Print level 10"),
    "primal": ("lp.mps", "Presolve No; Simplex method Primal; Print level 10"),
    "scaled": ("diet.mps", "Presolve No; Scale option 2; System information Yes"),
    "crashed": ("lp.mps", "Presolve No; Crash option 1"),
    "fragile": ("lp.mps", "Presolve No; Print level 10"),  # every update seems inaccurate
    "saving": ("lp.mps", "New basis file out/new; Save frequency 5"),
    "infeasible": ("exits/infeasible.mps", "Presolve No"),
    "elastic": ("exits/infeasible.mps", "Presolve No; Elastic objective 1"),
    "qp": ("qp.mps", ""),
    "cg": ("qp.mps", "QPSolver CG"),
    "growth": ("growth.mps growth.spc --functions growth.py", ""),
    "limited": ("growth.mps growth.spc --functions growth.py", "Hessian limited memory"),
    "hs71": ("hs71.mps hs71.spc --functions hs71.py", ""),
    "nonlinear elastic": ("hs71.mps hs71.spc --functions hs71.py", "Elastic mode 2"),
    "compiled": ("hs71.mps hs71.spc --functions ./c.so", "Verify level -1; Major iterations 3"),
    "named": ("hs71.mps hs71.spc --functions ./c.so", "Objective routine minos; Major iter 1"),
    "minos": ("hs71.mps hs71.spc --functions ./c.so", "Objective routine minos; Arg list MINOS"),
    "undefined": ("hs71.mps hs71.spc --functions ./c.so", "User real workspace 7"),
    "valley": ("rosenbrock.mps rosenbrock.spc --functions rosenbrock.py", ""),
    "values": ("rosenbrock.mps rosenbrock.spc --functions values.py", ""),
    "far": ("diet.mps --functions values.py", "Nonlinear variables 2; Major iterations 2"),
    "tram": ("tram.mps tram.spc --functions tram.py", ""),
}
# For each keyword, a line and the run that it changes.
WITNESSES = {
    "Maximize": "diet",
    "Feasible point Yes": "diet",
    "Infinite bound 25": "diet",
    "Presolve No": "sets",
    "Cold start": "blocks",
    "Minor feasibility tolerance 0.5": "diet",
    "Optimality tolerance 0.5": "diet",
    "Minor optimality tolerance 0.5": "diet",
    "Iterations limit 1": "dual",
    "Time limit 1e-9": "dual",
    "Unbounded objective value 0.01": "growth",
    "Unbounded step size 0.01": "valley",
    "Method Interior": "qp",
    "Starts 2": "hs71",
    "Simplex method Primal": "dual",
    "Scale option 0": "dual",
    "Scale tolerance 0.01": "scaled",
    "Crash option 1": "dual",
    "Crash tolerance 0.9": "crashed",
    "Partial price 2": "primal",
    "Pivot tolerance 0.5": "dual",
    "Check frequency 1": "fragile",
    "Expand frequency 1": "primal",
    "Factorization frequency 1": "dual",
    "LU factor tolerance 1.1": "dual",
    "LU update tolerance 1e12": "fragile",
    "LU singularity tolerance 0.5": "dual",
    "LU density tolerance 0.01": "dual",
    "LU rook pivoting": "dual",
    "Superbasics limit 1": "qp",
    "Reduced Hessian dimension 1": "qp",
    "New superbasics limit 1": "tram",
    "QPSolver QN": "qp",
    "CG tolerance 0.5": "cg",
    "CG iterations 1": "cg",
    "CG preconditioning 1": "cg",
    "Subspace tolerance 0.01": "cg",
    "LU swap tolerance 0.5": "qp",
    "Elastic weight 0.01": "elastic",
    "Elastic mode 2": "qp",
    "Elastic objective 1": "infeasible",
    "Major feasibility tolerance 0.01": "hs71",
    "Major optimality tolerance 0.01": "hs71",
    "Function precision 0.01": "hs71",
    "Major iterations limit 1": "hs71",
    "Minor iterations limit 1": "hs71",
    "Violation limit 0.01": "hs71",
    "Major step limit 0.01": "hs71",
    "Linesearch tolerance 0.01": "valley",
    "Nonderivative linesearch": "valley",
    "Penalty parameter 0.01": "hs71",
    "Elastic weightmax 0.01": "nonlinear elastic",
    "Proximal point method 0": "growth",
    "Proximal iterations limit 0": "far",
    "Retry undefined Yes": "undefined",
    "Hessian limited memory": "growth",
    "Hessian updates 1": "limited",
    "Hessian frequency 1": "hs71",
    "Hessian flush 1": "hs71",
    "Derivative level 0": "compiled",
    "Difference interval 0.01": "hs71",
    "Central difference interval 0.01": "values",
    "Verify level 1": "hs71",
    "Start objective check 2": "hs71",
    "Stop objective check 1": "hs71",
    "Start constraint check 2": "hs71",
    "Stop constraint check 1": "hs71",
    "Objective OTHER": "sets",
    "Objective row 2": "sets",
    "RHS R2": "sets",
    "Ranges NONE": "sets",
    "Bounds B2": "sets",
    "Aij tolerance 0.1": "sets",
    "Lower bound 0.01": "sets",
    "Upper bound 5": "sets",
    "Nonlinear constraints 1": "sets",
    "Nonlinear variables 1": "sets",
    "Nonlinear objective variables 1": "sets",
    "Nonlinear Jacobian variables 1": "sets",
    "List limit 1": "sets",
    "Jacobian Sparse": "hs71",
    "Print file out/file": "diet",
    "Summary file out/file": "diet",
    "Solution file out/file": "diet",
    "Report file out/file": "diet",
    "Old basis file old": "diet",
    "Insert file punch": "diet",
    "Load file dump": "diet",
    "New basis file out/file": "diet",
    "Backup basis file out/file": "saving",
    "Punch file out/file": "diet",
    "Dump file out/file": "diet",
    "Save frequency 7": "saving",
    "Major print level 111": "hs71",
    "Minor print level 1": "dual",
    "Print frequency 0": "dual",
    "Summary frequency 1": "dual",
    "Solution No": "dual",
    "Suppress parameters No": "dual",
    "List": "dual",
    "System information Yes": "dual",
    "Scale print Yes": "dual",
    "Sensitivity Yes": "diet",
    "Exit style SNOPT7": "diet",
    "Timing level 1": "dual",
    "Error message limit 0": "sets",
    "Total character workspace 1": "diet",
    "Total integer workspace 1": "diet",
    "Total real workspace 1": "diet",
    "User character workspace 9": "compiled",
    "User integer workspace 9": "compiled",
    "User real workspace 9": "compiled",
    "Argument list MINOS": "named",
    "Objective routine minos": "compiled",
    "Constraint routine absent": "compiled",
    "Problem number 9": "minos",
    "Workspace (user) 200000": "minos",
}
SETS = """NAME SETS
ROWS
 N COST
 N OTHER
 L A
 G B
COLUMNS
 X COST -1 A 1
 X B 1 OTHER 1
 Y COST -2 A 1
 Y B 0.01
 Z COST 1 A 1
 Z NOWHERE 1 ELSEWHERE 1
RHS
 R1 A 40 B 1
 R2 A 50
RANGES
 G1 B 10
 G2 B 20
BOUNDS
 UP B1 Y 30
 UP B2 Y 20
ENDATA
"""
# The objective depends on the work arrays' lengths, and the Jacobian is left untouched.
COMPILED = """
void funobj(int *mode, int *n, double *x, double *f, double *g, int *state,
            char *cu, int *lencu, int *iu, int *leniu, double *ru, int *lenru) {
    *f = x[0] + *lencu + *leniu + *lenru;
    for (int j = 0; j < *n; j++) g[j] = j == 0;
    if (*lenru == 7) *mode = -1;
}
void minos(int *mode, int *n, double *x, double *f, double *g, int *state,
           int *nprob, double *z, int *nwcore) {
    *f = x[0] + *nprob + *nwcore;
}
void funcon(int *mode, int *m, int *n, int *entries, double *x, double *c) {
    c[0] = x[0] * x[1] * x[2] * x[3];
    c[1] = x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3];
}
"""


@pytest.fixture(scope="module")
def observe(tmp_path_factory):
    """A function that runs the command, and returns all that it wrote."""
    folder = shutil.copytree(PROBLEMS, tmp_path_factory.mktemp("keywords") / "problems")
    (folder / "sets.mps").write_text(SETS)
    (folder / "two.spc").write_text("Begin\nEnd\nBegin\nEnd\n")
    (folder / "values.py").write_text(
        "def funobj(x):\n    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2\n"
    )
    (folder / "c.c").write_text(COMPILED)
    if shutil.which("cc"):
        subprocess.run(["cc", "-shared", "-fPIC", "c.c", "-o", "c.so"], cwd=folder, check=True)
    text = write_packing(folder / "lp.mps", 30).read_text()
    squares = "".join(f" X{j} X{j} {20 + j}\n X{j} X{j + 1} 9\n" for j in range(59))
    (folder / "qp.mps").write_text(text.replace("ENDATA", f"QUADOBJ\n{squares} X59 X59 20\nENDATA"))
    pysnopt(folder / "diet.mps", "--new-basis", folder / "old", "--punch", folder / "punch")
    pysnopt(folder / "diet.mps", "--dump", folder / "dump")

    @cache
    def observed(run, line=""):
        arguments, lines = RUNS[run]
        if "c.so" in arguments and not shutil.which("cc"):
            pytest.skip("there is no C compiler")
        lines = [text for text in f"{WATCHED}; {lines}; {line}".split("; ") if text]
        shutil.rmtree(folder / "out", ignore_errors=True)
        (folder / "out").mkdir()
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(folder)
            if run == "fragile":
                patch.setattr(driver, "UPDATE_ERROR", 1e-17)
            ran = pysnopt(arguments, *(f"-o '{text}'" for text in lines))
        assert ran.status < 64, ran.err
        assert "--option:" not in ran.out
        return ran, {path.name: path.read_text() for path in (folder / "out").iterdir()}

    return observed


@pytest.mark.parametrize(("line", "run"), WITNESSES.items())
def test_the_line_changes_the_run(observe, line, run):
    assert observe(run, line) != observe(run)


@pytest.mark.parametrize("run", sorted(set(WITNESSES.values())))
def test_a_line_that_changes_nothing_is_not_taken_for_one_that_does(observe, run):
    assert observe(run, "Aij tolerance 1e-11") == observe(run)


@pytest.mark.parametrize("name", [name for name, option in TABLE.items() if option.no_effect])
def test_the_keyword_says_that_it_has_no_effect(name):
    option = TABLE[name]
    line = option.line(option.default) if option.default is not None else f"{option.keyword} 1"
    run = pysnopt("check", PROBLEMS / "diet.mps", f"-o '{line}'")
    # The design has MODEL override `MPS file` without a word.
    assert (f"{option.keyword} has no effect" in run.out) == (name != "mps_file")


def test_no_keyword_is_left_out():
    shown = {read_line(line)[0].option.name for line in WITNESSES}
    shown.add("threads")  # it must not show, so test_threads.py watches it act
    missing = [name for name, option in TABLE.items() if not option.no_effect and name not in shown]
    assert missing == [], "add a line to WITNESSES, or give the option a `no_effect`"
