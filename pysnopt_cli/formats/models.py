"""Reading a model, whatever its format."""

import os
from collections.abc import Callable

from pysnopt_cli.formats.doubts import Doubts, Warn
from pysnopt_cli.formats.lp import is_lp
from pysnopt_cli.formats.nl import is_nl
from pysnopt_cli.formats.smps.files import is_core
from pysnopt_cli.formats.source import Path, Source
from pysnopt_cli.model.complaints import InputError, ModelError
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem


def read_model(
    path: Path,
    options: Options | None = None,
    *,
    functions: Path | None = None,
    strict: bool = False,
    warn: Warn | None = None,
    echo: Callable[[str], None] | None = None,
) -> Problem:
    """Read a model file, plain or compressed; `-` is standard input.

    A `.cor` file is the core of an SMPS model, whose time and stoch files lie beside it.
    `functions` has the nonlinear terms that the options declare for an MPS or LP model.
    `warn` gets each `InputWarning`, and `echo` the first `List limit` lines of the file.
    Raises `InputError` if the file cannot be opened, and `ModelError` if it is not a model.
    Under `strict` a warning is a `ModelError` too, and a coefficient given twice an `ExitError`.
    """
    options = options or Options()
    with Source(path, ModelError) as source:
        doubts = Doubts(source.name, ModelError, options.error_message_limit, strict)
        if is_nl(source):
            from pysnopt_cli.formats.nl.reader import read_nl

            problem = read_nl(source, options, doubts).problem
        elif not is_core(source.path) and is_lp(source):
            from pysnopt_cli.formats.lp.build import read_lp

            problem = read_lp(source, options, doubts, echo)
        else:
            from pysnopt_cli.formats.mps.build import build_problem
            from pysnopt_cli.formats.mps.sections import scan_sections

            sections = scan_sections(source, doubts, echo, options.list_limit)
            problem, rows = build_problem(sections, options, doubts)
    doubts.deliver(warn)
    if is_core(source.path) and not is_nl(source):
        from pysnopt_cli.formats.smps.reader import read_equivalent

        problem = read_equivalent(source.path, problem, rows, options, strict, warn)
    needs_functions = options.declares_nonlinear and not is_nl(source)
    if functions is not None and not needs_functions:
        cause = (
            "a functions file needs an MPS model, and a SPECS line such as Nonlinear variables 2"
        )
        raise InputError(os.fspath(functions), None, cause)
    if needs_functions:
        from pysnopt_cli.formats.functions import attach_functions

        return attach_functions(problem, options, functions, strict, warn)
    return problem
