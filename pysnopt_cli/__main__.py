"""`python -m pysnopt_cli` is the `pysnopt` command."""

import sys

from pysnopt_cli.cli import command

if __name__ == "__main__":
    sys.exit(command())
