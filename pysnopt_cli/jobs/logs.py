"""Where one solve's logs go, and how they begin and end."""

from collections.abc import Sequence
from contextlib import suppress

from pysnopt_cli.jobs.job import STANDARD_STREAM, Job
from pysnopt_cli.jobs.outputs import STANDARD_ERROR, Outputs
from pysnopt_cli.jobs.reading import Reading
from pysnopt_cli.jobs.settings import Settings
from pysnopt_cli.model.complaints import InputWarning
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result
from pysnopt_cli.model.version import __version__
from pysnopt_cli.report.final import exit_lines
from pysnopt_cli.report.log import Tone, open_channels
from pysnopt_cli.report.statistics import matrix_lines, size_lines


class Logs:
    """The summary and the PRINT file. They exist even if the model could not be read."""

    def __init__(self, job: Job, options: Options, outputs: Outputs) -> None:
        self._job, self._options = job, options
        screen = STANDARD_ERROR if job.json == STANDARD_STREAM else STANDARD_STREAM
        summary, print = str(options.summary_file or ""), str(options.print_file or "")
        # The PRINT file has all that the summary has, so in one file with it the summary is mute.
        mute = summary in ("", print) or (job.quiet and summary == STANDARD_STREAM)
        summary = screen if summary == STANDARD_STREAM else summary
        self.summary, self.print = open_channels(
            None if mute else outputs.log(summary), outputs.log(print) if print else None
        )
        ending_with_exit = dict.fromkeys([summary, screen] if job.quiet else [summary])
        if options.exit_style == "snopt7":  # its lines stand before the final block
            ending_with_exit = dict.fromkeys([screen] if job.quiet and print != screen else [])
        self._exit_sinks = [outputs.log(path) for path in ending_with_exit if path]

    def both(self, *lines: str, tone: Tone = "plain") -> None:
        self.summary.write(*lines, tone=tone)
        self.print.write(*lines, tone=tone)

    def begin(
        self, settings: Settings, reading: Reading, warnings: Sequence[InputWarning], first: bool
    ) -> None:
        """The input, what was wrong with it, the options in force and the model's sizes."""
        self.both(f" pysnopt {__version__}" if first else "")
        if settings.title:
            self.summary.write(f" {settings.title}")
        self._echo("SPECS file", settings.lines if self._options.list else ())
        self._echo("MPS file", reading.echoed)
        if warnings:
            self.both("")
        for warning in warnings:
            self.both(f" {warning}", tone="plain" if warning.harmless else "warning")
        if self.print and not self._options.suppress_parameters:
            from pysnopt_cli.report.parameters import parameter_lines

            self.print.write(*parameter_lines(self._options))
        if reading.problem:
            if self.print:
                with suppress(MemoryError):  # the solve will then say so
                    self.print.write(*matrix_lines(reading.problem))
            self.both(*size_lines(reading.problem))

    def announce(self, problem: Problem | None, result: Result) -> None:
        """The EXIT where SNOPT has it, before the statistics."""
        lines = [" " + line.lstrip() for line in exit_lines(problem, result, self._options)]
        self.print.write("", *lines)
        if self._options.exit_style == "snopt7":
            self.summary.write("", *lines, tone=_tone(result))

    def end(self, problem: Problem | None, result: Result) -> None:
        """Hints, and the summary's last line."""
        if self._job.hints and result.exit is not Exit.OPTIMAL and (self.summary or self.print):
            from pysnopt_cli.report.hints import hint_lines

            with suppress(MemoryError):  # the run can do without
                hints = hint_lines(problem, result, self._options, self._job.diagnose)
                self.both(*hints, tone="hint")
        self.summary.write("")
        for sink in self._exit_sinks:
            sink("\n".join(exit_lines(problem, result, self._options)) + "\n", _tone(result))

    def _echo(self, title: str, lines: Sequence[str]) -> None:
        if lines:
            self.print.write("", *(f" {line}" for line in (title, "-" * len(title), *lines)))


def _tone(result: Result) -> Tone:
    return "success" if result.exit is Exit.OPTIMAL else "failure"
