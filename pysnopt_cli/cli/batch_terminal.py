"""A batch on a terminal: a progress bar, and a table at the end."""

from collections.abc import Sequence
from typing import Self

from rich import box, progress
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pysnopt_cli.cli.batch import closing_words, warning_lines
from pysnopt_cli.cli.terminal import STYLES
from pysnopt_cli.jobs.batch.plan import Entry
from pysnopt_cli.jobs.batch.report import Report
from pysnopt_cli.report.masking import masked

_MOST_ROWS = 20  # with the heading and the closing words, one screen


class TerminalAudience:
    def __init__(self) -> None:
        self._console = Console(highlight=False)
        self._bar = progress.Progress(
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description}", style=STYLES["warning"]),
            console=self._console,
            transient=True,
            refresh_per_second=4,
        )
        self._not_optimal = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._bar.stop()

    def warn(self, text: str) -> None:
        self._console.print(Text(masked(text), STYLES["warning"]), soft_wrap=True)

    def begin(self, total: int, already_done: int) -> None:
        self._task = self._bar.add_task("", total=total, completed=already_done)
        self._bar.start()

    def job_ended(self, entry: Entry, report: Report, new_warnings: Sequence[str]) -> None:
        for line in warning_lines(entry, new_warnings):
            self.warn(line)
        self._not_optimal += bool(report.inform)
        remark = f"{self._not_optimal} not optimal" if self._not_optimal else ""
        self._bar.update(self._task, advance=1, description=remark)

    def end(self, rows: Sequence[tuple[Entry, Report | None]], table: str) -> None:
        """If there are too many jobs to list, the worst and then the slowest are shown."""
        self._bar.stop()
        ended = [(entry.name, report) for entry, report in rows if report]
        shown = ended
        if len(ended) > _MOST_ROWS:
            shown = sorted(ended, key=lambda row: (-row[1].inform, -(row[1].seconds or 0)))
        grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        grid.add_column("Job", overflow="fold", max_width=20)
        grid.add_column("Exit", justify="right", no_wrap=True)
        grid.add_column("Message", overflow="fold")
        for title in ("Objective", "Itns", "Seconds"):
            grid.add_column(title, justify="right", no_wrap=True)
        for name, report in shown[:_MOST_ROWS]:
            style = "red" if report.inform else STYLES["warning"] if report.warnings else "green"
            grid.add_row(
                Text(name),
                Text(str(report.inform), style),
                Text(masked(report.message), style),
                "" if report.objective is None else f"{report.objective:.8g}",
                "" if report.iterations is None else str(report.iterations),
                "" if report.seconds is None else f"{report.seconds:.2f}",
            )
        self._console.print(grid)
        if len(ended) > _MOST_ROWS:
            self._console.print(f"and {len(ended) - _MOST_ROWS} more", style="dim")
        self._console.print(Text(closing_words(rows, table)), soft_wrap=True)
