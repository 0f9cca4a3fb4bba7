"""Keywords of SNOPT and MINOS that have no meaning here. They are accepted, saying so."""

from pysnopt_cli.model.options.kinds import Option

_GROWS = "storage grows by itself"
_MINOS = "it belongs to MINOS's method"
_LIBRARY = "it concerns calls of the SNOPT library"


class Inert(Option[object]):
    """A keyword that takes any value and does nothing."""

    allowed = "anything"

    def __init__(self, spelling: str, why: str, *synonyms: str) -> None:
        help = f"No effect: {why}."
        super().__init__(spelling, None, help, synonyms=synonyms, no_effect=why, unset="")

    def _convert(self, value: object) -> object:
        return value


class InertOptions:
    TOPIC = "Accepted without effect"

    mps_file = Inert("MPS [file]", "the model is named on the command line")
    scratch_file = Inert("Scratch [file]", "no work file is needed")
    rows = Inert("Rows", _GROWS)
    columns = Inert("Columns", _GROWS)
    elements = Inert("Elements", _GROWS, "Coefficients")
    workspace = Inert("Workspace", _GROWS)
    debug_level = Inert("Debug [level]", "there is no debugging output")
    sticky_parameters = Inert("Sticky [parameters]", _LIBRARY)
    derivative_option = Inert("Derivative option", "missing derivatives are always estimated")
    feasible_exit = Inert("Feasible exit", "SNOPT 7 has dropped it too")
    multiple_price = Inert("Multiple [price]", _MINOS)
    weight_on_linear_objective = Inert("Weight [on] [linear] [objective]", _MINOS)
    lagrangian = Inert("Lagrangian", _MINOS)
    completion = Inert("Completion", _MINOS)
    major_damping_parameter = Inert("Major damping [parameter]", _MINOS, "Damping [parameter]")
    minor_damping_parameter = Inert("Minor damping [parameter]", _MINOS)
    radius_of_convergence = Inert("Radius [of] [convergence]", _MINOS)
    cycle_limit = Inert("Cycle limit", _MINOS)
    cycle_print = Inert("Cycle print", _MINOS)
    cycle_tolerance = Inert("Cycle tolerance", _MINOS)
    phantom_columns = Inert("Phantom columns", _MINOS)
    phantom_elements = Inert("Phantom elements", _MINOS)
