"""The real clients, in the environment of `make test-clients`. One that is absent is an error."""

import pytest

import pysnopt_cli

pysnopt_cli.as_snopt()


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENMDAO_REPORTS", "0")
