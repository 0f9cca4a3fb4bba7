"""Reading a job's model, again only when a block would read it differently."""

import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from pysnopt_cli.formats.models import read_model
from pysnopt_cli.formats.source import split_suffix
from pysnopt_cli.jobs.job import Job
from pysnopt_cli.jobs.memory import recognising_shortage
from pysnopt_cli.jobs.paths import is_pipe
from pysnopt_cli.jobs.signals import OutOfTime, StopRequest, alarm
from pysnopt_cli.jobs.status import RefusedError
from pysnopt_cli.model.complaints import InputError, InputWarning
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.options import TABLE, Options
from pysnopt_cli.model.options.mps import MPSOptions
from pysnopt_cli.model.options.user import UserOptions
from pysnopt_cli.model.problem import Problem

_SHAPING = ("infinite_bound", *(name for name in vars(MPSOptions) if name in TABLE))
_SHAPING += ("derivative_level", "retry_undefined", *(n for n in vars(UserOptions) if n in TABLE))
# So that a tiny time limit still gives a small model's starting point, and its files.
_LEAST_SECONDS_TO_READ = 1.0


class Reading(NamedTuple):
    """A model as read. With a `failure` the run ends there, and there may be no problem."""

    problem: Problem | None
    seconds: float
    warnings: Sequence[InputWarning] = ()
    echoed: Sequence[str] = ()
    failure: ExitError | None = None


class ModelFile:
    def __init__(self, job: Job, blocks: Sequence[Options]) -> None:
        if is_pipe(job.model) and len({_shape(options) for options in blocks}) > 1:
            cause = "the SPECS blocks read the model in different ways, so it cannot be a pipe"
            raise RefusedError(f"{job.specs}: error: {cause}")
        self._job = job
        self._some_block_is_nonlinear = any(options.declares_nonlinear for options in blocks)
        self._last: tuple[tuple[object, ...], Reading] | None = None

    def read(self, options: Options, stop: StopRequest) -> Reading:
        """The model, in the sense that the options give it."""
        if self._last and self._last[0] == _shape(options):
            reading = self._last[1]._replace(seconds=0.0, echoed=())
        else:
            self._last = None  # frees the memory first
            reading = self._read_unless_stopped(options, stop)
            self._last = _shape(options), reading
        if reading.problem:
            return reading._replace(problem=reading.problem.in_sense(options.maximize))
        return reading

    def _read_unless_stopped(self, options: Options, stop: StopRequest) -> Reading:
        started = time.perf_counter()
        try:
            with stoppable(options, stop):
                return self._read(options, self._job.strict)
        except OutOfTime:
            failure = ExitError(Exit.TIME_LIMIT, "The time ran out while the model was read.")
        except KeyboardInterrupt:
            if is_pipe(self._job.model):  # it may only have been waiting, for a model never sent
                raise
            failure = ExitError(Exit.INTERRUPTED, "A signal came while the model was read.")
        return Reading(None, time.perf_counter() - started, failure=failure)

    def _read(self, options: Options, strict: bool) -> Reading:
        started = time.perf_counter()
        warnings: list[InputWarning] = []
        echoed: list[str] = []
        problem = failure = None
        wanted = options.declares_nonlinear or not self._some_block_is_nonlinear
        try:
            with recognising_shortage():
                problem = read_model(
                    self._job.model,
                    options,
                    functions=self._job.functions if wanted else None,
                    strict=strict,
                    warn=warnings.append,
                    echo=echoed.append,
                )
        except InputError as error:
            if hint := specs_hint(self._job):
                raise type(error)(error.path, error.line, f"{error.cause}\nHint: {hint}") from None
            raise
        except MemoryError:
            failure = ExitError(Exit.REAL_STORAGE, "The memory ran out while the model was read.")
        except ExitError as error:
            failure = error
            if (
                strict and problem is None and not is_pipe(self._job.model)
            ):  # for the basis and the listing
                problem = self._read(options, strict=False).problem
        return Reading(problem, time.perf_counter() - started, warnings, echoed, failure)


@contextmanager
def stoppable(options: Options, stop: StopRequest) -> Iterator[None]:
    """For reading: a signal raises KeyboardInterrupt, and the time limit OutOfTime."""
    seconds = options.time_limit and max(options.time_limit, _LEAST_SECONDS_TO_READ)
    with stop.at_once(), alarm(seconds):
        yield


def specs_hint(job: Job) -> str | None:
    """What to say of a failure, if a SPECS file of the model's name lies beside it unread."""
    if job.specs or not job.hints or is_pipe(job.model):
        return None
    stem = split_suffix(job.model)[0]
    paths = (stem + suffix for suffix in (".spc", ".SPC", ".specs"))
    if path := next(filter(os.path.isfile, paths), None):
        return f"{path} was not read. A SPECS file must be named: pysnopt {job.model} {path}"
    return None


def _shape(options: Options) -> tuple[object, ...]:
    return tuple(getattr(options, name) for name in _SHAPING)
