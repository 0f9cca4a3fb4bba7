"""`python -m pysnopt_cli` is the `pysnopt` command."""

import sys

from pysnopt_cli.cli import main

if __name__ == "__main__":
    sys.exit(main())
