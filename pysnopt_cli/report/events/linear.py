"""The simplex log, and the statistics of scaling, the crash and the factorizations."""

import math

from pysnopt_cli.model.events.linear import Crashed, Factorized, Scaled, SimplexIteration
from pysnopt_cli.report.events import show
from pysnopt_cli.report.fields import real, whole
from pysnopt_cli.report.log import Log, Progress


@show.register(SimplexIteration)
def _show_iteration(step: SimplexIteration, log: Log) -> None:
    nonoptimality = 0.0 if step.dual else abs(step.multiplier)
    log.progress(Progress(step.iteration, step.objective, step.infeasibility_sum, nonoptimality))
    options = log.options
    if not options.minor_print_level:
        return
    if step.feasibility_phase:
        multiplier, count, measure = "FP mult", "NumInf", "SumInf"
        number, value = step.infeasibility_count, step.infeasibility_sum
    elif step.dual:  # the dual method keeps the reduced costs right and removes infeasibilities
        multiplier, count, measure = "LP mult", "NumInf", "Dual objective"
        number, value = step.infeasibility_count, step.objective
    else:
        multiplier, count, measure = "LP mult", "NonOpt", "LP objective"
        number, value = step.nonoptimal_count, step.objective
    if log.summary and step.iteration % options.summary_frequency == 0:
        log.summary.row(
            f"    Itn{multiplier:>9}{count:>8}{measure:>15}",
            f"{step.iteration:7d}{real(step.multiplier, 9)}{number:8d}{value:15.7E}",
        )
    if log.print and step.iteration % options.print_frequency == 0:
        entering = whole(step.entering + 1, 7)
        log.print.row(
            f"    Itn pp{multiplier:>9}   +SBS   -SBS    -BS     Step    Pivot"
            f"{count:>7}{measure:>16}     L+U ncp",
            f"{step.iteration:7d}{whole(int(step.entering >= 0), 3)}{real(step.multiplier, 9)}"
            f"{entering}{entering}{whole(step.leaving + 1, 7)}"
            f"{real(step.step, 9)}{real(step.pivot, 9)} {number:6d}{value:16.8E}"
            f"{whole(step.factor_length, 8)}{whole(step.compressions, 4)}",
        )


@show.register(Scaled)
def _show_scaling(scaled: Scaled, log: Log) -> None:
    if log.print and (log.options.system_information or log.options.scale_print):
        log.print.write(
            "",
            " Scaling",
            " -------",
            "             Min elem    Max elem       Max col ratio",
            *(
                f" After{number:3d}{smallest:12.2E}{largest:12.2E}{ratio:20.2f}"
                for number, (smallest, largest, ratio) in enumerate(scaled.passes)
            ),
        )
    if log.print and log.options.scale_print:
        columns = log.problem.column_count
        for title, formula, scales in (
            (
                "Row scales",
                "r(i)      a(i,j)  =  r(i) * scaled a(i,j) / c(j)",
                slice(columns, None),
            ),
            ("Column scales", "c(j)      x(j)    =  c(j) * scaled x(j)", slice(columns)),
        ):
            values = scaled.scales[scales].tolist()
            listed = (
                f"{number:6d}" + (f"{'presolved':>12}" if math.isnan(scale) else f"{scale:12.5G}")
                for number, scale in enumerate(values, 1)
            )
            log.print.write("", f" {title}  {formula}", " " + "-" * (len(title) + 6), *listed)


@show.register(Crashed)
def _show_crash(crash: Crashed, log: Log) -> None:
    if log.options.system_information:
        log.print.write(
            "",
            " Crash on linear rows:",
            f" Slacks{crash.slacks:6d}  Free cols{crash.free:6d}  Preferred{crash.preferred:6d}",
            f" Unit  {crash.unit:6d}  Double   {crash.double:6d}  Triangle {crash.triangle:6d}"
            f"  Pad{crash.pad:6d}",
        )


@show.register(Factorized)
def _show_factorization(lu: Factorized, log: Log) -> None:
    order = lu.nonlinear + lu.linear + lu.slacks
    length = lu.l_length + lu.u_length
    density = 100 * lu.elements / max(order, 1) ** 2
    increase = 100 * (length - lu.elements) / max(lu.elements, 1)
    growth = lu.largest_u / (lu.largest_element or 1)
    condition = lu.largest_diagonal / (lu.smallest_diagonal or 1)
    log.print.write(
        "",
        f" Factor{lu.number:7d}  Demand{lu.demand:7d}  Itn{lu.iteration:11d}",
        f" Nonlin{lu.nonlinear:7d}  Linear{lu.linear:7d}  Slacks{lu.slacks:8d}  B  factorize",
        f" m{order:12d} =n{order:12d}  Elems{lu.elements:9d}  Amax{lu.largest_element:10.1E}"
        f"  Density{density:7.2f}",
        f" Merit{lu.merit:8.1f}  lenL{lu.l_length:9d}  L+U{length:11d}"
        f"  Cmpressns{lu.compressions:5d}  Incres{increase:8.2f}",
        f" Utri{lu.u_triangle:9d}  lenU{lu.u_length:9d}  Ltol{lu.factor_tolerance:10.2E}"
        f"  Umax{lu.largest_u:10.1E}  Growth{growth:8.1E}",
        f" Ltri{lu.l_triangle:9d}  dense1{lu.dense:7d}  Lmax{lu.largest_l:10.2E}",
        f" bump{lu.bump:9d}{'':15}  DUmax{lu.largest_diagonal:9.1E}"
        f"  Umin{lu.smallest_diagonal:10.1E}  condU{condition:9.1E}",
    )
