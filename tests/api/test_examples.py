"""The manual's Python examples print what their comments say."""

import os
import re
import shutil
import sysconfig

import pytest
from support.command import PROBLEMS
from support.shared import ROOT

EXAMPLES = [
    pytest.param(code, id=f"{page}-{number}")
    for page in ("python", "modelling-languages")
    for number, code in enumerate(
        re.findall(r"^```python\n(.*?)^```", (ROOT / f"docs/{page}.md").read_text(), re.M | re.S)
    )
]


@pytest.mark.parametrize("code", EXAMPLES)
def test_an_example(code, monkeypatch, capsys):
    monkeypatch.chdir(PROBLEMS)
    if "pyomo" in code:
        pytest.importorskip("pyomo.environ")
        monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
        if not shutil.which("pysnopt"):
            pytest.skip("the command is not installed")
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print.*  # (.*)", code, re.M)
