"""What a batch keeps of a job's outcome."""

from collections.abc import Sequence
from typing import NamedTuple

from pysnopt_cli.jobs import status
from pysnopt_cli.model.exits import Exit

_LIMITS = (Exit.ITERATION_LIMIT.inform, Exit.SUPERBASICS_LIMIT.inform)
_SHORTAGES = (
    Exit.FACTOR_STORAGE.inform,
    Exit.CHARACTER_STORAGE.inform,
    Exit.INTEGER_STORAGE.inform,
    Exit.REAL_STORAGE.inform,
)


class Report(NamedTuple):
    """How a job ended. The journal stores the fields by position, so new ones go last."""

    inform: int
    message: str
    objective: float | None = None
    iterations: int | None = None  # None if the job got no EXIT
    seconds: float | None = None
    finished: bool = True  # if not, it runs again under --resume
    rows: int | None = None
    columns: int | None = None
    nonzeros: int | None = None
    method: str = ""
    violation: float | None = None
    major_iterations: int | None = None
    warnings: Sequence[str] = ()

    @property
    def met_a_limit(self) -> bool:
        return self.inform in _LIMITS

    @property
    def ran_out_of_storage(self) -> bool:
        return self.inform in _SHORTAGES

    @property
    def was_interrupted(self) -> bool:
        return self.inform == status.INTERRUPTED and not self.finished


INTERRUPTED = Report(status.INTERRUPTED, Exit.INTERRUPTED.message(), finished=False)
