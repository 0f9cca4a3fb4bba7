"""results.csv: a row for each job that has ended.

A job's name is its model's, then its SPECS file's if there are several, then its varied values;
repeats get -2, -3. Text that starts with =, +, - or @ has an apostrophe before it, so that a
spreadsheet does not take it for a formula.
"""

import csv
import io
import os
from collections.abc import Iterable
from contextlib import suppress

from pysnopt_cli.jobs.batch.plan import Entry
from pysnopt_cli.jobs.batch.report import Report
from pysnopt_cli.jobs.disk import check_writable, save_atomically

TABLE = "results.csv"
SPARE_TABLE = "results.new.csv"  # exists only while TABLE is out of date
_OF_THE_REPORT = tuple(name for name in Report._fields if name != "finished")
COLUMNS = ("job", "model", "specs", *_OF_THE_REPORT, "varied")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def table_text(rows: Iterable[tuple[Entry, Report]]) -> str:
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(COLUMNS)
    for entry, report in rows:
        results = (getattr(report, name) for name in _OF_THE_REPORT)
        table.writerow(map(_cell, (entry.name, entry.model, entry.specs, *results, entry.varied)))
    return text.getvalue()


def save_table(folder: str, text: str) -> OSError | None:
    """Gives the error that kept TABLE from being replaced, if SPARE_TABLE has the text instead."""
    table, spare = os.path.join(folder, TABLE), os.path.join(folder, SPARE_TABLE)
    try:
        check_writable(table)
        save_atomically(table, [text])
    except OSError as error:
        save_atomically(spare, [text])
        return error
    with suppress(OSError):
        os.unlink(spare)
    return None


def latest_table(folder: str) -> str:
    paths = (os.path.join(folder, name) for name in (SPARE_TABLE, TABLE))
    return max(filter(os.path.isfile, paths), key=os.path.getmtime, default="")


def _cell(value: object) -> object:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, list | tuple):
        value = " | ".join(value)
    return "'" + value if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
