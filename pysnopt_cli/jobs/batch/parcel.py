"""A job with its files inside, for a machine that shares no file system with this one."""

import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pysnopt_cli.jobs.batch.pool import Pool
from pysnopt_cli.jobs.batch.task import SUFFIXES, Report, Task
from pysnopt_cli.jobs.disk import save_atomically
from pysnopt_cli.jobs.job import Job

_RESULTS = "results"


class Parcel(NamedTuple):
    name: str
    job: Job  # its paths are relative to the folder in which the parcel is opened
    files: dict[str, bytes]
    deadline: float | None


class Delivery(NamedTuple):
    report: Report
    files: dict[str, bytes]  # by suffix


def pack(task: Task, folder: str, continues: bool) -> Parcel:
    """A file that cannot be read is left out, and the job then says so as it would here."""
    files: dict[str, bytes] = {}

    def include(path: str, place: str) -> str:
        inside = f"{place}/{os.path.basename(path)}"
        with suppress(OSError):
            files[inside] = Path(path).read_bytes()
        return inside

    name, model, specs = task.entry
    for companion in task.companions:
        include(companion, "model")
    if continues:
        include(os.path.join(folder, name + ".basis"), _RESULTS)
    job = task.job(_RESULTS, continues)._replace(
        model=include(model, "model"),
        specs=specs and include(specs, "specs"),
        functions=task.functions and include(task.functions, "model"),
        units={
            unit: include(path, f"basis{k}") for k, (unit, path) in enumerate(task.bases.items())
        },
    )
    return Parcel(name, job, files, task.deadline)


def carry_out(parcel: Parcel, pool: Pool, stopping: Callable[[], bool]) -> Delivery:
    with tempfile.TemporaryDirectory(prefix="pysnopt-", ignore_cleanup_errors=True) as folder:
        Path(folder, _RESULTS).mkdir()
        for inside, content in parcel.files.items():
            Path(folder, inside).parent.mkdir(exist_ok=True)
            Path(folder, inside).write_bytes(content)
        report = pool.run(parcel.job, folder, parcel.deadline, stopping)
        paths = {suffix: Path(folder, _RESULTS, parcel.name + suffix) for suffix in SUFFIXES}
        return Delivery(
            report, {s: path.read_bytes() for s, path in paths.items() if path.exists()}
        )


def unpack(delivery: Delivery, stem: str) -> None:
    """The names are made here, so that nothing that comes back can choose a path."""
    for suffix in SUFFIXES:
        if suffix in delivery.files:
            save_atomically(stem + suffix, [delivery.files[suffix]])
