"""The module `snopt` that pyOptSparse looks for. This is pysnopt, and not SNOPT.

pyOptSparse imports it while `sys.path` is this folder alone, so all else is imported later.
"""


def __getattr__(name: str) -> object:
    if name.startswith("_"):
        raise AttributeError(name)
    from pysnopt_cli.hosts import pyoptsparse

    if name not in pyoptsparse.__all__:
        raise AttributeError(f"pysnopt's module 'snopt' serves pyOptSparse, and has no {name!r}")
    return getattr(pyoptsparse, name)
