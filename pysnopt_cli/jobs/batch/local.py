"""Running a batch's jobs on this machine."""

import os
from collections.abc import Callable, Collection

from pysnopt_cli.jobs.batch.pool import Pool
from pysnopt_cli.jobs.batch.report import Report
from pysnopt_cli.jobs.batch.task import Task
from pysnopt_cli.jobs.cores import usable_cores


class LocalRunner:
    refusal: str | None = None

    def __init__(self, processes: int | None, stopping: Callable[[], bool]) -> None:
        self._processes = processes or usable_cores()
        self._stopping = stopping
        self._pool = Pool()

    def capacity(self) -> int:
        return self._processes

    def run(self, task: Task, folder: str, state: Collection[str]) -> Report:
        job = task.job(folder, state)
        return self._pool.run(job, os.getcwd(), task.deadline, self._stopping)

    def close(self) -> None:
        self._pool.close()
