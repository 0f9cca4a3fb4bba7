"""The BOUNDS section: the limits on the columns, and their INITIAL values."""

import numpy as np

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.mps.codes import BoundType
from pysnopt_cli.formats.mps.records import Records, Sections
from pysnopt_cli.formats.mps.rows import made_infinite
from pysnopt_cli.model.arrays import Mask, Reals, States
from pysnopt_cli.model.options import Options

_GIVEN = None
# What each type makes of a bound: the value given on its line, or a constant.
_LOWER = {"LO": _GIVEN, "FX": _GIVEN, "LI": _GIVEN, "FR": -np.inf, "MI": -np.inf, "BV": 0.0}
_UPPER = {"UP": _GIVEN, "FX": _GIVEN, "UI": _GIVEN, "FR": np.inf, "PL": np.inf, "BV": 1.0}
_UPPER |= {"SC": _GIVEN, "SI": _GIVEN}
_INITIAL_STATES = {"FX": 2, "FR": 3, "LO": 4, "MI": 4, "UP": 5, "PL": 5}  # see StartingPoint


def column_limits(
    sections: Sections, items: Records, options: Options, doubts: Doubts
) -> tuple[Reals, Reals]:
    """Apply the chosen set, line by line, to the default bounds of SPECS."""
    count = len(sections.column_names)
    lower, upper = np.full(count, options.lower_bound), np.full(count, options.upper_bound)
    if len(items):
        items = sections.with_known("column", items, doubts)
        lowers, uppers = _settings(items, _LOWER), _settings(items, _UPPER)
        _refuse_unreachable(sections, lowers, 1, options.infinite_bound, doubts)
        _refuse_unreachable(sections, uppers, -1, options.infinite_bound, doubts)
        lower[lowers.target], upper[uppers.target] = lowers.value, uppers.value
        _open_below_negative_uppers(sections, lowers, uppers, lower, upper, doubts)
        _relax(items, lower, upper, doubts)
    lower[np.abs(lower) >= options.infinite_bound] = -np.inf
    upper[np.abs(upper) >= options.infinite_bound] = np.inf
    return lower, upper


def initial_point(
    sections: Sections, items: Records, lower: Reals, upper: Reals, infinity: float, doubts: Doubts
) -> tuple[Reals, States]:
    """The values and cold-start states that the INITIAL set gives."""
    items = sections.with_known("column", items, doubts)
    usable = _are(items, *_INITIAL_STATES)
    text = f"the INITIAL set takes only {', '.join(_INITIAL_STATES)}, so this line is skipped"
    doubts.add_each("initial type", items.line[~usable], lambda _: text)
    items = items[usable]
    value = np.where(_are(items, "LO"), lower[items.target], items.value)
    value = made_infinite(np.where(_are(items, "UP"), upper[items.target], value), infinity)
    x, state = np.full(len(lower), np.nan), np.zeros(len(lower), np.int8)
    x[items.target] = np.where(np.isinf(value), np.nan, value)
    states = np.array([_INITIAL_STATES.get(kind.name, 0) for kind in BoundType])
    state[items.target] = states[items.key]
    return x, state


def _are(items: Records, *types: str) -> Mask:
    is_wanted: Mask = np.array([kind.name in types for kind in BoundType])[items.key]
    return is_wanted


def _settings(items: Records, effects: dict[str, float | None]) -> Records:
    """The lines that set one of the two bounds, each with the value that it sets."""
    settings = items[_are(items, *effects)]
    for kind, constant in effects.items():
        if constant is not _GIVEN:
            settings.value[settings.key == BoundType[kind].value] = constant
    settings.value[np.isnan(settings.value)] = np.inf  # SC with no value
    return settings


def _open_below_negative_uppers(
    sections: Sections, lowers: Records, uppers: Records, lower: Reals, upper: Reals, doubts: Doubts
) -> None:
    crossed = (upper < 0) & (upper < lower)
    crossed[lowers.target] = False
    negative = uppers[crossed[uppers.target] & (uppers.value < 0)]
    lower[negative.target] = -np.inf

    def text(k: int) -> str:
        name = quoted(sections.column_names[negative.target[k]])
        return (
            f"column {name} has a negative upper bound and no lower bound given,"
            " so its lower bound becomes minus infinity"
        )

    doubts.add_each("negative upper bound", negative.line, text)


def _relax(items: Records, lower: Reals, upper: Reals, doubts: Doubts) -> None:
    if len(integer := items.line[_are(items, "BV", "LI", "UI")]):
        text = "integer bounds start here; their columns are solved as continuous"
        doubts.add("integer bounds", integer[0], text)
    relax_semicontinuous(items[_are(items, "SC", "SI")], lower, upper, doubts)


def relax_semicontinuous(semi: Records, lower: Reals, upper: Reals, doubts: Doubts) -> None:
    if len(semi):
        lower[semi.target] = np.minimum(lower[semi.target], 0.0)
        upper[semi.target] = np.maximum(upper[semi.target], 0.0)
        text = "semi-continuous bounds start here; their columns may take any value from 0 to them"
        doubts.add("semi-continuous bounds", semi.line[0], text)


def _refuse_unreachable(
    sections: Sections, settings: Records, sign: int, infinity: float, doubts: Doubts
) -> None:
    """A lower bound of plus infinity, or an upper bound of minus infinity."""
    if len(huge := settings[sign * settings.value >= infinity]):
        name = quoted(sections.column_names[huge.target[0]])
        cause = f"column {name} cannot reach {huge.value[0]:g}, which counts as infinite"
        raise doubts.fault(huge.line[0], f"{cause} (see Infinite bound)")
