"""Colour and the live status line. Imported only when a stream is a terminal."""

import time
from typing import Self, TextIO

from rich.console import Console
from rich.live import Live
from rich.text import Text

from pysnopt_cli.report.fields import known
from pysnopt_cli.report.log import Progress, Tone
from pysnopt_cli.report.masking import masked

STYLES: dict[Tone, str] = {
    "plain": "",
    "warning": "yellow",
    "hint": "cyan",
    "success": "bold green",
    "failure": "bold red",
}
_SECONDS_BEFORE_STATUS = 0.5  # a shorter run is over before anyone could read it
_REFRESHES_PER_SECOND = 4


class Terminal:
    """The log scrolls as it would in a file, above a line that says where the run stands."""

    def __init__(self, stream: TextIO) -> None:
        self._console = Console(file=stream, highlight=False)
        self._started = time.monotonic()
        self._progress: Progress | None = None
        self._live = Live(
            console=self._console,
            get_renderable=self._status,
            transient=True,
            refresh_per_second=_REFRESHES_PER_SECOND,
            redirect_stdout=False,
            redirect_stderr=False,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._live.stop()

    def write(self, text: str, tone: Tone) -> None:
        if tone in ("success", "failure"):  # the EXIT line
            self._live.stop()
        self._console.print(Text(masked(text), STYLES[tone]), end="", soft_wrap=True)

    def watch(self, progress: Progress) -> None:
        if self._progress is None or progress.major or not self._progress.major:
            self._progress = progress
        if time.monotonic() > self._started + _SECONDS_BEFORE_STATUS:
            self._live.start()

    def _status(self) -> Text:
        if (progress := self._progress) is None:
            return Text()
        minutes, seconds = divmod(int(time.monotonic() - self._started), 60)
        line = (
            f" {minutes}:{seconds:02d}  {'major' if progress.major else 'itn'} {progress.iteration}"
            f"  objective {known(progress.objective, '.7g')}"
            f"  infeas {known(progress.infeasibility, '.1e')}"
            "  Ctrl-C stops "
        )
        return Text(line, "reverse", no_wrap=True, overflow="crop")
