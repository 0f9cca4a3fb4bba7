"""Scaling, the crash and the simplex methods."""

from typing import Literal

from pysnopt_cli.model.options.kinds import Choice, Frequency, Integer, Real


class SimplexOptions:
    TOPIC = "Simplex"

    simplex_method = Choice[Literal["automatic", "primal", "dual"]](
        "Simplex method",
        "automatic",
        "Which simplex method solves an LP. Automatic chooses by the starting basis.",
        {
            "Simplex [method] Automatic": "automatic",
            "Simplex [method] Primal": "primal",
            "Simplex [method] Dual": "dual",
        },
        snopt="-",
    )
    scale_option = Integer(
        "Scale option",
        None,
        "0 scales nothing, 1 the linear rows and columns, 2 everything.",
        most=2,
        phrases={
            "Scale No": 0,
            "Scale Yes": None,
            "Scale linear [variables]": 1,
            "Scale nonlinear [variables]": 2,
            "Scale all [variables]": 2,
        },
        snopt="0",
    )
    scale_tolerance = Real(
        "Scale tolerance",
        0.9,
        "Scaling makes another pass while the column ratio falls below this times the last. "
        "Unless it is changed, the restart of an LP uses 0.01.",
        "(0, 1)",
    )
    crash_option = Integer(
        "Crash option",
        None,
        "The first basis: 0 is all slacks; 1 to 3 look for a triangle of columns.",
        most=3,
        snopt="3",
    )
    crash_tolerance = Real(
        "Crash tolerance",
        0.1,
        "The crash ignores entries below this times the largest in their column.",
        "[0, 1)",
    )
    partial_price = Integer(
        "Partial [price]",
        None,
        "The number of segments in which the primal methods price the columns.",
        least=1,
        synonyms=("Partial pricing",),
        snopt="10 for a large LP, else 1",
    )
    pivot_tolerance = Real(
        "Pivot [tolerance]", 3.25e-11, "The smallest pivot that a ratio test accepts."
    )
    check_frequency = Frequency(
        "Check [frequency]",
        None,
        "Iterations between checks that Ax - s = 0 still holds. Each factorization checks too.",
        snopt="60",
    )
    expand_frequency = Frequency(
        "Expand [frequency]", 10000, "The length of a cycle of the anti-cycling procedure."
    )
