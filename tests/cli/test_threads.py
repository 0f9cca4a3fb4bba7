"""`Threads` shares out the factorizations, and changes nothing that a run writes."""

import pytest
from support.command import pysnopt

import pysnopt_cli
from pysnopt_cli.jobs import cores
from pysnopt_cli.solver.ldl.team import Team

LINES = "Method Interior", "Nolist", "Suppress parameters", "Timing level 0", "Iterations limit 3"


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """Its rows are coupled at random, so its factors are dense."""
    rows, lines = 3600, []
    for j in range(2 * rows):
        touched = {j % rows, j * j % rows, (37 * j + j // 7) % rows, j**3 // 11 % rows}
        lines += [f" X{j} COST -1", *(f" X{j} R{i} {1 + (i + j) % 5}" for i in touched)]
    head = ["NAME DENSE", "ROWS", " N COST", *(f" L R{i}" for i in range(rows)), "COLUMNS"]
    tail = ["RHS", *(f" B R{i} 9" for i in range(rows)), "ENDATA", ""]
    path = tmp_path_factory.mktemp("threads") / "dense.mps"
    path.write_text("\n".join(head + lines + tail))
    return path


@pytest.fixture
def teams(monkeypatch):
    """The sizes of the teams that have shared any work."""
    sizes, share = set(), Team.share

    def watched(team, task, count):
        sizes.add(team.size)
        share(team, task, count)

    monkeypatch.setattr(Team, "share", watched)
    monkeypatch.setattr(cores, "usable_cores", lambda: 2)
    return sizes


def test_the_command_uses_the_cores_and_writes_the_same(model, teams):
    logs = []
    for line, sizes in ("Threads 1", set()), ("Threads 3", {3}), ("Threads 0", {2}):
        teams.clear()
        logs.append(pysnopt(model, *(f"-o '{text}'" for text in (*LINES, line))).out)
        assert teams == sizes
    assert logs[0] == logs[1] == logs[2]


def test_python_uses_one_unless_told(model, teams):
    problem, options = pysnopt_cli.read_model(model), {"method": "interior", "iterations_limit": 3}
    alone = pysnopt_cli.solve(problem, pysnopt_cli.Options(**options))
    assert not teams
    shared = pysnopt_cli.solve(problem, pysnopt_cli.Options(**options, threads=2))
    assert teams == {2}
    assert (shared.x == alone.x).all()
