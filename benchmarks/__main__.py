"""The commands. Each is the function `main` of the module with its name."""

import importlib
import os

import click

COMMANDS = (
    "solve",
    "nonlinear",
    "applications",
    "units",
    "compare",
    "derivatives",
    "dymos",
    "pyomo",
    "restart",
    "control",
    "ascent",
    "profile",
    "reading",
    "startup",
    "threads",
    "memory",
    "growth",
    "batch",
    "saves",
    "resume",
    "signals",
    "kills",
    "caps",
    "turnover",
    "conflicts",
)


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return importlib.import_module(f"benchmarks.{name}").main if name in COMMANDS else None


if __name__ == "__main__":
    for library in "OMP", "OPENBLAS", "MKL":
        os.environ[f"{library}_NUM_THREADS"] = "1"
    _LazyGroup(help="Measure pysnopt beside its peers, on one thread.")()
