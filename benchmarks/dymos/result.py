"""What a run's process leaves in its folder."""

from dataclasses import dataclass

RESULT, LOG = "result.json", "SNOPT_summary.out"


@dataclass
class Run:
    status: str = "limit"  # the solver's own number, if it ended
    claims_optimum: bool = False
    variables: int = 0
    objective: float | None = None
    violation: float | None = None  # the largest, from the model, in the driver's scaling
    values: int = 0
    gradients: int = 0
    seconds: float = 0.0  # of CPU in the driver, without the building of the model
    model_seconds: float = 0.0  # the part of them in the model's values and gradients
