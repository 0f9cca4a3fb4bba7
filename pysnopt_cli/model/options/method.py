"""The choice between the active-set methods and the interior ones."""

from typing import Literal

from pysnopt_cli.model.options.kinds import Choice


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
