"""The choice between the active-set methods and the interior ones."""

from typing import Literal

from pysnopt_cli.model.options.kinds import Choice, Integer


class MethodOptions:
    TOPIC = "Method"

    method = Choice[Literal["automatic", "active set", "interior"]](
        "Method",
        "automatic",
        "Active set is the simplex, QP or SQP method alone. Interior begins with an interior one.",
        {
            "Method Automatic": "automatic",
            "Method Active [set]": "active set",
            "Method Interior": "interior",
        },
    )
    starts = Integer(
        "Starts",
        1,
        "Solve a nonconvex model from this many points, its own first, and report the best.",
        least=1,
        snopt="-",
    )
    threads = Integer(
        "Threads",
        0,
        "The most for factorizations and further starts; the answer is the same with any. 0 is"
        " the cores, up to 8, on the command line, and 1 in a batch or from Python.",
        snopt="-",
    )
