"""From a core model and the files beside it to the problem that is solved."""

import numpy as np

from pysnopt_cli.formats.doubts import Doubts, Warn
from pysnopt_cli.formats.mps.rows import RowData
from pysnopt_cli.formats.smps.core import Core
from pysnopt_cli.formats.smps.equivalent import build_equivalent, stage_sizes
from pysnopt_cli.formats.smps.files import companions
from pysnopt_cli.formats.smps.lines import LineReader
from pysnopt_cli.formats.smps.periods import read_stages
from pysnopt_cli.formats.smps.stoch import read_randomness
from pysnopt_cli.formats.smps.tree import grow_tree
from pysnopt_cli.formats.source import Source
from pysnopt_cli.model.complaints import InputWarning, ModelError
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem


def read_equivalent(
    path: str, problem: Problem, rows: RowData, options: Options, strict: bool, warn: Warn | None
) -> Problem:
    """`problem` and `rows` are the core, as it was read from `path`."""
    counts = options.nonlinear_constraints + options.nonlinear_objective_variables
    if problem.quadratic or problem.functions or counts:
        raise ModelError(path, None, "the core of a stochastic model must be linear")
    if problem.objective_row is None and problem.cost.any():
        raise ModelError(path, None, "the objective of a stochastic model must be a row of type N")
    core, limit = Core(problem, rows), options.error_message_limit
    time_path, stoch_path = companions(path)
    with Source(time_path, ModelError) as source:
        doubts = Doubts(time_path, ModelError, limit, strict)
        stages = read_stages(LineReader(source, doubts, core.has_blanks), core)
    with Source(stoch_path, ModelError) as source:
        doubts = Doubts(stoch_path, ModelError, limit, strict)
        reader = LineReader(source, doubts, core.has_blanks)
        randomness = read_randomness(reader, core, stages, options.infinite_bound)
    tree = grow_tree(randomness, stage_sizes(core, stages), doubts)
    with np.errstate(over="ignore", invalid="ignore"):
        equivalent = build_equivalent(core, stages, tree, options.infinite_bound)
    if not (np.isfinite(equivalent.constant) and np.isfinite(equivalent.cost).all()):
        raise doubts.fault(None, "the objective overflows when its outcomes are added up")
    doubts.deliver(warn)
    if warn:
        size = f"{len(tree)} stages and {len(tree[-1].parent):,} scenarios"
        text = f"the deterministic equivalent of {size} is solved"
        warn(InputWarning("stochastic", path, None, text, harmless=True))
    return equivalent
