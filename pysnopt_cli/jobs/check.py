"""Reading a job's files and describing them, without a solve."""

from collections.abc import Callable

from pysnopt_cli.formats.models import read_model
from pysnopt_cli.jobs.job import Job
from pysnopt_cli.jobs.paths import check_readable
from pysnopt_cli.jobs.settings import read_settings
from pysnopt_cli.jobs.status import BAD_MODEL, RefusedError, refusing_bad_input
from pysnopt_cli.model.exits import ExitError
from pysnopt_cli.report.inspection import mistake_lines, range_lines
from pysnopt_cli.report.statistics import matrix_lines, size_lines


def check_job(job: Job, say: Callable[..., None]) -> int:
    """Describe the model as the first block reads it, and give a status. Raises RefusedError."""
    with refusing_bad_input():
        check_readable(job.model, "model")
        if job.functions:
            check_readable(job.functions, "functions")
        blocks = read_settings(job)
        options = blocks[0].options
        warnings = [warning for settings in blocks for warning in settings.warnings]
        try:
            problem = read_model(
                job.model, options, functions=job.functions, strict=job.strict, warn=warnings.append
            )
        except ExitError as error:
            raise RefusedError(str(error), BAD_MODEL) from None
        except MemoryError:
            raise RefusedError(f"{job.model}: error: out of memory", BAD_MODEL) from None
    maximize = problem.maximize if options.maximize is None else options.maximize
    kind = "quadratic" if problem.quadratic else "linear"
    kind = "nonlinear" if problem.functions or options.declares_nonlinear else kind
    sense = "maximized" if maximize else "minimized"
    say(
        f" {problem.name or job.model}: a {kind} program, to be {sense}",
        *([""] if warnings else []),
        *(f" {warning}" for warning in dict.fromkeys(warnings)),
        *matrix_lines(problem),
        *size_lines(problem),
        *range_lines(problem),
        *mistake_lines(problem),
    )
    if not job.functions:
        return 0
    from pysnopt_cli.jobs.verification import verify_functions

    return verify_functions(problem, job, blocks[0], say)
