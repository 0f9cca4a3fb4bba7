"""The sizes before and after presolve, and in the PRINT file the reductions that it made."""

from pysnopt_cli.model.events.presolve import Presolved
from pysnopt_cli.report.events import show
from pysnopt_cli.report.log import Log


@show.register(Presolved)
def _show_presolve(presolved: Presolved, log: Log) -> None:
    before, after = presolved.before, presolved.after
    sizes = (
        f" Presolve left {after.rows} of {before.rows} rows"
        f" and {after.columns} of {before.columns} columns"
    )
    log.summary.write("", sizes)
    made = (f"   {name:<22}{count:9d}" for name, count in presolved.counts.items() if count)
    log.print.write("", f"{sizes}, with {after.elements} of {before.elements} elements", *made)
