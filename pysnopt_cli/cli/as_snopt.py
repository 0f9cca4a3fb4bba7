"""`pysnopt as-snopt`."""

from shlex import quote

import click

from pysnopt_cli.cli.screen import say
from pysnopt_cli.hosts.switch import FOLDER, LIBRARY, LIBRARY_VARIABLE, MODULE_VARIABLE
from pysnopt_cli.jobs.status import RefusedError


@click.command("as-snopt", epilog='\b\nExample:\n  eval "$(pysnopt as-snopt)"; python model.py')
@click.option("--library", is_flag=True, help="Print only the C library's path, for pygmo.")
def as_snopt(library: bool) -> None:
    """Print shell commands that put pysnopt in SNOPT's place.

    In a shell that has run them, pyOptSparse, OpenMDAO, Dymos and CasADi get pysnopt when they ask
    for SNOPT. It must be installed in the Python that runs them.
    """
    if library:
        if not LIBRARY.exists():
            raise RefusedError(f"{LIBRARY}: error: this installation has no C library")
        say(str(LIBRARY))
        return
    folder, path = quote(str(FOLDER)), LIBRARY_VARIABLE
    say(f"export {MODULE_VARIABLE}={folder}", f'export {path}={folder}"${{{path}:+:${path}}}"')
