"""The LU factors of the basis."""

from typing import Literal

from pysnopt_cli.model.options.kinds import Choice, Frequency, Real


class LUOptions:
    TOPIC = "LU factors"

    factorization_frequency = Frequency(
        "Factorization [frequency]",
        None,
        "The most updates of the basis factors between two factorizations.",
        synonyms=("Factorize [frequency]", "Factorisation [frequency]", "Invert [frequency]"),
        snopt="100 for an LP, else 50",
    )
    lu_factor_tolerance = Real(
        "LU factor [tolerance]",
        None,
        "The largest multiplier in a factorization. Smaller is more stable, and denser.",
        "[1, inf)",
        synonyms=("LU factorization [tolerance]",),
        snopt="100 for an LP, else 3.99",
    )
    lu_update_tolerance = Real(
        "LU update [tolerance]",
        None,
        "The largest multiplier in an update of the factors.",
        "[1, inf)",
        snopt="10 for an LP, else 3.99",
    )
    lu_singularity_tolerance = Real(
        "LU singularity [tolerance]", 3.25e-11, "A smaller diagonal of U counts as zero."
    )
    lu_density_tolerance = Real(
        "LU density [tolerance]",
        0.6,
        "What is left to factorize is treated as dense from this density on.",
        "(0, 1]",
    )
    lu_pivoting = Choice[Literal["partial", "rook", "complete", "diagonal"]](
        "LU pivoting",
        "partial",
        "The stability test for a pivot. Rook and complete reveal rank better.",
        {
            "LU partial [pivoting]": "partial",
            "LU rook [pivoting]": "rook",
            "LU complete [pivoting]": "complete",
            "LU diagonal [pivoting]": "diagonal",
        },
    )
