"""When a run gives up. The limits of one method are in that method's file."""

from pysnopt_cli.model.options.kinds import Integer, Real


class LimitOptions:
    TOPIC = "Limits"

    iterations_limit = Integer(
        "Iterations [limit]",
        10_000_000,
        "The most simplex and QP iterations in all. 0 measures the start and stops.",
        snopt="max(10000, 10m)",
    )
    time_limit = Real(
        "Time [limit]", 0.0, "The most seconds to solve for. 0 is no limit.", "[0, inf]"
    )
    unbounded_objective_value = Real(
        "Unbounded objective [value]",
        1e15,
        "A nonlinear objective beyond this size is taken to be unbounded.",
    )
    unbounded_step_size = Real(
        "Unbounded step [size]",
        1e20,
        "A change in the variables beyond this size is taken to be unbounded.",
        derived=("Infinite bound", lambda options: options.infinite_bound),
    )
