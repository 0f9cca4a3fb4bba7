"""What lies between SNOPT's snInit and its solve: options that arrive singly, files, an INFO."""

import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pysnopt_cli.formats.specs.blocks import Block
from pysnopt_cli.formats.specs.line import read_line, without_comment
from pysnopt_cli.hosts.forms import Guess
from pysnopt_cli.hosts.functions import HostFunctions
from pysnopt_cli.jobs import status
from pysnopt_cli.jobs.bases import Start, choose_start
from pysnopt_cli.jobs.job import Console, Job
from pysnopt_cli.jobs.outputs import Outputs
from pysnopt_cli.jobs.paths import check_paths, check_readable, starts, with_paths
from pysnopt_cli.jobs.reading import Reading
from pysnopt_cli.jobs.settings import Settings
from pysnopt_cli.jobs.signals import StopRequest
from pysnopt_cli.jobs.stage import Stage
from pysnopt_cli.model.arrays import Reals, States
from pysnopt_cli.model.basis import State
from pysnopt_cli.model.events import Listener
from pysnopt_cli.model.options import TABLE, Options
from pysnopt_cli.model.options.kinds import Real, Switch
from pysnopt_cli.model.options.workspace import WorkspaceOptions
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result
from pysnopt_cli.model.snopt7 import info_of

INVALID_ARGUMENT = 91
_WORKSPACES = [row for row in TABLE.values() if row.topic == WorkspaceOptions.TOPIC]


class Answer(NamedTuple):
    """What SNOPT's routines return. Vectors have the columns and then the rows."""

    info: int
    states: States
    values: Reals
    reduced_gradient: Reals  # a row's is its dual
    objective: float = np.nan
    infeasibility_count: int = 0
    infeasibility_sum: float = 0.0

    @property
    def superbasics(self) -> int:
        return int(np.count_nonzero(self.states == State.SUPERBASIC))

    @classmethod
    def unsolved(cls, info: int, guess: Guess) -> "Answer":
        """The host's own point, and no other number."""
        values = np.append(guess.x, np.full(len(guess.duals), np.nan))
        return cls(info, guess.states.astype(np.int8), values, np.full(len(values), np.nan))


class Session:
    def __init__(
        self, host: str, print_unit: int, summary_unit: int, units: Mapping[int | str, str]
    ) -> None:
        """`units` has the files behind the unit numbers. Any other unit NN is fort.NN."""
        self._host = host
        self._job = Job("", units=dict(units), hints=False)
        self._block = Block()
        self._first = {"print_file": print_unit, "summary_file": summary_unit}

    @property
    def options(self) -> Options:
        given = self._block.options
        first = {"exit_style": "snopt7", "retry_undefined": True, **self._first}
        return given.replace(**{name: it for name, it in first.items() if not given.given(name)})

    def set_line(self, line: str) -> str | None:
        """Take a SPECS line, or skip it and say why."""
        block = self._block
        if _option_of(line) in _WORKSPACES:
            # From a host these are the lengths of the arrays that it made for SNOPT, and no caps.
            block.lines.append(f"* {line}   (storage grows by itself)")
            return None
        before = len(block.warnings)
        block.apply(line, self._host, None)
        return next((it.text for it in block.warnings[before:] if not it.harmless), None)

    def set_number(self, keyword: str, value: float) -> str | None:
        """As `set_line`. Hosts pass True and False as numbers."""
        if value in (0, 1):
            line = f"{keyword} {'Yes' if value else 'No'}"
            if isinstance(_option_of(line), Switch):
                return self.set_line(line)
        return self.set_line(f"{keyword} {value}")

    def solve(
        self,
        problem: Problem,
        guess: Guess,
        stop: StopRequest | None = None,
        listener: Listener | None = None,
    ) -> Answer:
        """Solve, write the files that the options name, and give the functions their last call."""
        try:
            with status.refusing_bad_input():
                result = self._run(problem, guess, stop or StopRequest(), listener)
        except status.RefusedError as error:
            complain(str(error))
            return Answer.unsolved(INVALID_ARGUMENT, guess)
        return _answer(problem, result, self.options, guess)

    def _run(
        self, problem: Problem, guess: Guess, stop: StopRequest, listener: Listener | None
    ) -> Result:
        job, block = self._job, self._block
        (options,) = with_paths(job, [self.options])
        for kind, path in starts(options)[:1]:  # in full, since the host chose the folder
            check_readable(os.path.abspath(path), kind)
        check_paths(job, [options])
        if not options.given("start"):  # which overrides the argument, as in SNOPT
            options = options.replace(start="warm" if guess.is_warm else "cold")
        if isinstance(problem.functions, HostFunctions):
            problem.functions.retries_undefined = options.retry_undefined
        problem = problem.in_sense(options.maximize)
        title = f"In place of SNOPT, for {self._host}"
        settings = Settings(options, title, block.lines, block.warnings)
        start = _start(problem, options, guess)
        console = Console(_write_out, lambda text, tone: complain(text.rstrip("\n")))
        with Outputs(console) as outputs:
            stage = Stage(job, settings, Reading(problem, 0.0), start, console, outputs)
            stage.open_logs(first=True)
            result = stage.solve(stop, listener)
            stage.finish(result, stop, is_last=True)
        for failure in outputs.failures.values():
            complain(failure)
        return result


def takes_real(keyword: str) -> bool:
    """Whether the keyword's value may have a fraction."""
    return any(isinstance(_option_of(f"{keyword} {value}"), Real) for value in (0.5, 2, 1e20))


def complain(message: str) -> None:
    with suppress(OSError, ValueError):
        print(f"pysnopt: {message}", file=sys.stderr, flush=True)


def _write_out(text: str, tone: str) -> None:
    print(text, end="", flush=True)


def _option_of(line: str) -> object:
    try:
        return next((setting.option for setting in read_line(without_comment(line))), None)
    except ValueError:
        return None


def _start(problem: Problem, options: Options, guess: Guess) -> Start:
    if starts(options):
        return choose_start(problem, options, None, strict=False)
    if options.start == "cold":
        return Start()
    if basis := guess.basis():
        return Start(basis, ["", " Starting from the given states"])
    return Start(lines=["", " Starting from the given point and multipliers"])


def _answer(problem: Problem, result: Result, options: Options, guess: Guess) -> Answer:
    info = info_of(problem, result, options)
    solution, functions = result.solution, problem.functions
    if solution is None:
        return Answer.unsolved(info, guess)
    n, values, objective = problem.column_count, solution.basis.value.copy(), solution.objective
    if isinstance(functions, HostFunctions):
        functions.last_call(values[:n], info)
        if not functions.was_defined:  # pygmo would take any number for a fitness
            values[n : n + functions.constraint_count] = objective = np.nan
    return Answer(
        info,
        solution.basis.state,
        values,
        solution.reduced_gradient,
        objective,
        solution.infeasibility_count,
        solution.infeasibility_sum,
    )
