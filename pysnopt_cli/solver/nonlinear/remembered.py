"""The points of a nonlinear run in a `Memory`.

The functions are evaluated afresh at each, so no verdict rests on a value from a file. Only
derivatives that were estimated are taken over, since they may have cost most of the run.
"""

import numpy as np

from pysnopt_cli.model.snapshot import Memory, nested, part
from pysnopt_cli.solver.nonlinear.differences import FORWARD, NARROW
from pysnopt_cli.solver.nonlinear.gate import Gate, stack
from pysnopt_cli.solver.nonlinear.scaled import Scales
from pysnopt_cli.solver.nonlinear.trail import Evaluation, Visit
from pysnopt_cli.solver.recall import MisfitError, like, recall_into, snapshot

SAME_VALUE = 1e-6  # of the largest: another machine may round otherwise
CHANGED = "the functions have changed"
_FLAGS = "is_restart", "is_verified", "is_misled", "keeps_linear_rows", "rescalings"


def evaluation_memory(found: Evaluation) -> Memory:
    memory = {"x": found.x, "values": stack(found.values)}
    if found.is_estimated:
        memory |= {"gradient": found.values.gradient, "jacobian": found.values.jacobian}
    return memory


def recall_evaluation(gate: Gate, memory: Memory) -> Evaluation:
    x = like(gate.typical, memory["x"])
    if (known := gate.recall(x)) and known.has_derivatives:
        return known
    if not (found := gate.evaluate(x, True)):
        raise MisfitError(CHANGED)
    now = stack(found.values)
    if not np.abs(now - like(now, memory["values"])).max() <= SAME_VALUE * (1 + np.abs(now).max()):
        raise MisfitError(CHANGED)
    if found.has_derivatives:
        return found
    if "gradient" not in memory:
        raise MisfitError(CHANGED)
    given = found.values
    values = given._replace(
        gradient=like(given.gradient, memory["gradient"]),
        jacobian=like(given.jacobian, memory["jacobian"]),
    )
    # The judge takes forward differences again before it grants anything.
    return found._replace(values=values, has_derivatives=True, stage=FORWARD)


def recall_units(gate: Gate, memory: Memory) -> Scales:
    units = like(np.append(gate.problem.lower, 0.0), memory["units"])
    if not ((units > 0) & (units < np.inf)).all():
        raise ValueError("no units")
    return Scales(units[:-1], float(units[-1]))


def gate_memory(gate: Gate) -> Memory:
    """With the trail, by which the judge knows how the functions vary."""
    trail = gate.trail
    visits = {f"visit{k}": visit for k, visit in enumerate(trail.visits)}
    visits |= {f"probe{k}": visit for k, visit in enumerate(trail.probes)}
    visits |= {"best0": trail.best} if trail.best else {}
    return {
        **{name: np.array(getattr(gate, name)) for name in (*_FLAGS, "typical", "first_typical")},
        "stage": np.array(gate.differences.stage),
        "lengths": gate.differences.lengths,
        "doubted_rows": np.array(sorted(gate.doubted_rows), np.int64),
        **nested(trail=snapshot(trail, "extent")),
        **nested(**{name: evaluation_memory(it.evaluation) for name, it in visits.items()}),
    }


def recall_gate(gate: Gate, memory: Memory) -> None:
    recall_into(gate, {name: memory[name] for name in _FLAGS})
    gate.typical[:] = like(gate.typical, memory["typical"])
    gate.first_typical = like(gate.typical, memory["first_typical"])
    gate.differences.stage = min(max(int(memory["stage"]), FORWARD), NARROW)
    gate.differences.lengths = like(gate.typical, memory["lengths"])
    rows = np.arange(gate.nonlinear_rows + 1)
    gate.doubted_rows.update(rows[memory["doubted_rows"]].tolist())
    trail, best = gate.trail, list[Visit]()
    recall_into(trail, part(memory, "trail"), "extent")
    for name, visits in ("visit", trail.visits), ("probe", trail.probes), ("best", best):
        number = 0
        while saved := part(memory, f"{name}{number}"):
            gate.control.poll()
            found = recall_evaluation(gate, saved)
            visits.append(Visit(found, gate.objective(found)))
            number += 1
    trail.best = best[0] if best else None
