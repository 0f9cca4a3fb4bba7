"""One solve of a job, from the banner to the EXIT line."""

import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from pysnopt_cli.jobs.bases import Start, save_final, save_periodic
from pysnopt_cli.jobs.job import Console, Job
from pysnopt_cli.jobs.logs import Logs
from pysnopt_cli.jobs.memory import claim_work_area, recognising_shortage
from pysnopt_cli.jobs.outputs import Outputs, made_by
from pysnopt_cli.jobs.paths import written
from pysnopt_cli.jobs.reading import Reading, specs_hint
from pysnopt_cli.jobs.settings import Settings
from pysnopt_cli.jobs.signals import StopRequest
from pysnopt_cli.model.complaints import InputWarning
from pysnopt_cli.model.events import Checkpoint, Event, Listener
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.result import Counts, Result
from pysnopt_cli.report.events import show
from pysnopt_cli.report.final import final_lines, time_lines
from pysnopt_cli.report.log import Log
from pysnopt_cli.solver.solve import solve

if TYPE_CHECKING:
    from pysnopt_cli.jobs.checkpoint import CheckpointFile
    from pysnopt_cli.report.plot import History

_SOLVED = (0, 1, 2)  # the informs of `Solution if optimal, infeasible, or unbounded`


class Stage:
    def __init__(
        self,
        job: Job,
        settings: Settings,
        reading: Reading,
        start: Start,
        console: Console,
        outputs: Outputs,
        checkpoint: "CheckpointFile | None" = None,
    ) -> None:
        self._job, self._settings, self._reading, self._start = job, settings, reading, start
        self._outputs, self._threads = outputs, settings.options.threads or console.threads
        self._checkpoint = checkpoint
        self._options = options = settings.options
        self.warnings = [*settings.warnings, *reading.warnings, *start.warnings]
        self.heard: dict[type[Event], None] = {}  # the kinds of event so far, in order
        self._logs = logs = Logs(job, options, outputs)
        self._history: History | None = None
        watchers = list(console.watchers)
        if job.plot:
            from pysnopt_cli.report import plot

            self._history = plot.History()
            watchers.append(self._history)
        self._log: Log | None = None
        if reading.problem:
            self._log = Log(reading.problem, options, logs.summary, logs.print, watchers)

    def open_logs(self, first: bool) -> None:
        """All that comes before the iterations."""
        self._logs.begin(self._settings, self._reading, self.warnings, first)
        self._logs.both(*self._start.lines)

    def warn(self, warning: InputWarning) -> None:
        """Of input whose fault shows only during the solve."""
        self.warnings.append(warning)
        self._logs.both("", f" {warning}", tone="warning")

    def solve(self, stop: StopRequest, listener: Listener | None = None) -> Result:
        """The `listener` hears each event after the logs."""
        failure = self._reading.failure or self._start.failure
        if failure:
            return self._abandon(failure)
        log, options = self._log, self._options
        assert log is not None
        destinations = {path for _, path in written(self._job, options)}

        def listen(event: Event) -> None:
            self.heard[type(event)] = None
            if isinstance(event, Checkpoint):
                if self._checkpoint:
                    self._checkpoint.save(event.basis, event.memory or {})
                save_periodic(event, log, self._outputs)
            else:
                show(event, log)
            if listener:
                listener(event)

        def interrupted() -> bool:
            """Also when nothing is left to write to, as after `pysnopt model | head`."""
            return stop() or bool(destinations and destinations <= self._outputs.failures.keys())

        # The solver sends checkpoints for a NEW BASIS file, and events at the print frequency.
        asked = options.replace(new_basis_file=options.new_basis_file or options.backup_basis_file)
        asked = asked.replace(threads=self._threads)
        if self._history:
            asked = asked.replace(print_frequency=1)
        basis, memory = self._start.basis, (self._start.memory or {}) if self._checkpoint else None
        exit = Exit.REAL_STORAGE
        with suppress(MemoryError), recognising_shortage():
            claim_work_area()
            exit = Exit.FACTOR_STORAGE
            return solve(
                log.problem,
                asked,
                basis=basis,
                listener=listen,
                interrupted=interrupted,
                memory=memory,
            )
        log.both("", " The memory ran out, and there is too little left for a solution.")
        return Result(exit=exit, message=exit.message(), solution=None, counts=Counts())

    def finish(self, result: Result, stop: StopRequest, is_last: bool) -> None:
        """Save, most precious first, and close the logs. The summary's last line is the EXIT."""
        started = time.perf_counter()
        self._logs.announce(self._reading.problem, result)
        record: dict[str, object] = {}
        if log := self._log:
            file, basis, memory = self._checkpoint, result.basis, result.memory
            if file and basis and memory is not None and file.save(basis, memory):
                log.both("", f" Checkpoint saved on file  {file.path}")
            # A run that is stopped outside its methods has nothing to give back but its start.
            saved_is_better = result.memory is None and Checkpoint in self.heard
            save_final(result, log, self._outputs, keep_new_basis=saved_is_better)
            log.both(*final_lines(log.problem, result, self._options, log.closing))
            if result.solution:
                self._list_solution(result, log)
                self._report_solution(result, log)
            if self._job.diagnose or self._options.sensitivity:
                from pysnopt_cli.jobs.analysis import analyse

                log.json_file = self._job.json if is_last else None
                record |= analyse(result, log, self._job, self._outputs, stop)
        if is_last:
            self._save_results(result, record)
        if self._options.timing_level:
            seconds = self._reading.seconds, result.seconds, time.perf_counter() - started
            self._logs.both(*time_lines(*seconds, self._options))
        if result.exit is not Exit.OPTIMAL and (hint := specs_hint(self._job)):
            self._logs.both("", f" Hint: {hint}", tone="hint")
        self._logs.end(self._reading.problem, result)

    def _abandon(self, failure: ExitError) -> Result:
        """An EXIT before the solve. Below 30 it has a solution all the same: the start."""
        self._logs.both("", *(f" {line}" for line in str(failure).splitlines()), tone="warning")
        solution = None
        if (problem := self._reading.problem) and failure.exit.has_solution:
            unmoved = self._options.replace(iterations_limit=0, presolve=False, crash_option=0)
            linear = replace(problem, functions=None)
            solution = solve(linear, unmoved.replace(starts=None)).solution
        message = failure.exit.message(failure.count)
        return Result(exit=failure.exit, message=message, solution=solution, counts=Counts())

    def _list_solution(self, result: Result, log: Log) -> None:
        options, solved = self._options, result.inform in _SOLVED
        wanted = {"yes": True, "no": False, "if solved": solved, "if error": not solved}
        printed = self._logs.print and wanted[options.solution]
        if not printed and not options.solution_file:
            return
        from pysnopt_cli.report.listing import listing

        listed = partial(listing, log.problem, result, options)
        if (path := options.solution_file) and self._outputs.save(str(path), listed(True)):
            log.both("", f" SOLUTION file saved on file  {path}")
        if printed and self._outputs.save(str(options.print_file), listed(False)):
            log.summary.write("", f" Solution printed on file  {options.print_file}")

    def _report_solution(self, result: Result, log: Log) -> None:
        if path := self._options.report_file:
            from pysnopt_cli.report.minos_report import report_lines

            if self._outputs.save(str(path), report_lines(log.problem, result)):
                log.both("", f" REPORT file saved on file  {path}")

    def _save_results(self, result: Result, more: dict[str, object]) -> None:
        job, reading = self._job, self._reading
        if job.json:
            from pysnopt_cli.report.record import json_text

            warnings = [str(warning) for warning in self.warnings]
            text = json_text(
                reading.problem, result, self._options, reading.seconds, warnings, more
            )
            self._outputs.save(job.json, text)
        if job.csv and reading.problem and result.solution:
            from pysnopt_cli.report.spreadsheet import csv_text

            self._outputs.save(job.csv, csv_text(reading.problem, result.solution, self._options))
        if job.plot and self._history and reading.problem and result.solution:
            from pysnopt_cli.report.plot import draw, format_of

            picture = partial(
                draw, reading.problem.name, self._history, result, format_of(job.plot)
            )
            self._outputs.save(job.plot, made_by(picture))
