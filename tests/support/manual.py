"""The Python examples of docs/clients.md, which print what their comments say."""

import re

from support.shared import ROOT


def check_example(heading, capsys):
    page = (ROOT / "docs/clients.md").read_text()
    code = re.search(rf"^## {heading}\n\n```python\n(.*?)^```", page, re.M | re.S)[1]
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print.*  # (.*)", code, re.M)
