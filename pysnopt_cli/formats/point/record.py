"""A starting point in JSON: a run's result, or an object of names and values."""

import json
import math
from typing import Any

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.point.entries import Entry


def record_entries(text: str, start: int, doubts: Doubts) -> list[Entry]:
    """From the object that opens at `start`."""
    try:
        record, _ = json.JSONDecoder(parse_int=float).raw_decode(text, start)
    except json.JSONDecodeError as error:
        raise doubts.fault(error.lineno, f"this is not sound JSON: {error.msg}") from None
    except RecursionError:
        raise doubts.fault(None, "this JSON is nested too deeply to be a result") from None
    if isinstance(record.get("columns", 0.0), float):
        return [Entry(None, name, _number(name, value, doubts)) for name, value in record.items()]
    if record["columns"] is None:
        raise doubts.fault(None, "the run that wrote this JSON ended without a solution")
    columns = _entries(record["columns"], "columns", "value", doubts)
    return columns + (
        _entries(record["rows"], "rows", "activity", doubts) if "rows" in record else []
    )


def _entries(part: Any, key: str, values: str, doubts: Doubts) -> list[Entry]:
    names = part.get("name") if isinstance(part, dict) else None
    if not isinstance(names, list):
        raise doubts.fault(None, f'"{key}" has no list "name", as the JSON of a run has')
    lists = [part.get(field, [None] * len(names)) for field in (values, "state", "dual")]
    if not all(isinstance(items, list) and len(items) == len(names) for items in lists):
        raise doubts.fault(None, f'the lists in "{key}" are not all as long as its "name"')
    return [
        Entry(
            None,
            name.strip(),
            _number(name, value, doubts),
            key == "rows",
            str(state),
            _number(name, dual, doubts),
        )
        for name, value, state, dual in zip(map(str, names), *lists, strict=True)
    ]


def _number(name: str, value: object, doubts: Doubts) -> float:
    if value is None:
        return math.nan
    if isinstance(value, str):
        raise doubts.fault(None, f"the value of {quoted(name)} is text: remove its quotes")
    if not (isinstance(value, float) and math.isfinite(value)):
        raise doubts.fault(None, f"the value of {quoted(name)} is not a finite number")
    return value
