"""How each event appears in the logs.

The events of `model/events/NAME.py` are shown by `report/events/NAME.py`, which is imported when
the first of them arrives and marks its functions with `@show.register`.
"""

from functools import singledispatch
from importlib import import_module

from pysnopt_cli.model.events import Event, Note
from pysnopt_cli.report.log import Log


@singledispatch
def show(event: Event, log: Log) -> None:
    """Write an event to the logs that want it."""
    kind = type(event)
    import_module(f"{__name__}.{kind.__module__.rpartition('.')[2]}")
    shown_by = show.dispatch(kind)
    if shown_by is show.dispatch(object):
        raise NotImplementedError(f"nothing shows the event {kind.__name__}")
    shown_by(event, log)


@show.register(Note)
def _show_note(note: Note, log: Log) -> None:
    head = " " if note.iteration is None else f" Itn{note.iteration:7d}: "
    if not note.detail:
        log.both("", head + note.text)
    elif log.options.system_information:
        log.print.write(head + note.text)
