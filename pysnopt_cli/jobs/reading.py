"""Reading a job's model, again only when a block would read it differently."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from pysnopt_cli.formats.models import read_model
from pysnopt_cli.jobs.job import Job
from pysnopt_cli.jobs.paths import is_pipe
from pysnopt_cli.jobs.status import RefusedError
from pysnopt_cli.model.complaints import InputWarning
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.options import TABLE, Options
from pysnopt_cli.model.options.mps import MPSOptions
from pysnopt_cli.model.options.user import UserOptions
from pysnopt_cli.model.problem import Problem

_SHAPING = ("infinite_bound", *(name for name in vars(MPSOptions) if name in TABLE))
_SHAPING += ("derivative_level", "retry_undefined", *(n for n in vars(UserOptions) if n in TABLE))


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

    def read(self, options: Options) -> Reading:
        """The model, in the sense that the options give it."""
        if self._last and self._last[0] == _shape(options):
            reading = self._last[1]._replace(seconds=0.0, echoed=())
        else:
            self._last = None  # frees the memory first
            reading = self._read(options, self._job.strict)
            self._last = _shape(options), reading
        if reading.problem:
            return reading._replace(problem=reading.problem.in_sense(options.maximize))
        return reading

    def _read(self, options: Options, strict: bool) -> Reading:
        started = time.perf_counter()
        warnings: list[InputWarning] = []
        echoed: list[str] = []
        problem = failure = None
        wanted = options.declares_nonlinear or not self._some_block_is_nonlinear
        try:
            problem = read_model(
                self._job.model,
                options,
                functions=self._job.functions if wanted else None,
                strict=strict,
                warn=warnings.append,
                echo=echoed.append,
            )
        except MemoryError:
            failure = ExitError(Exit.REAL_STORAGE, "The memory ran out while the model was read.")
        except ExitError as error:
            failure = error
            if (
                strict and problem is None and not is_pipe(self._job.model)
            ):  # for the basis and the listing
                problem = self._read(options, strict=False).problem
        return Reading(problem, time.perf_counter() - started, warnings, echoed, failure)


def _shape(options: Options) -> tuple[object, ...]:
    return tuple(getattr(options, name) for name in _SHAPING)
