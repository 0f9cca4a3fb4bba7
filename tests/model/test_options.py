import pickle

import pytest

from pysnopt_cli.model.options import TABLE, Options
from pysnopt_cli.model.options.kinds import NEVER


def test_given_values_shadow_the_defaults():
    options = Options(iterations_limit=5).replace(presolve=False)
    assert (options.iterations_limit, options.presolve, options.time_limit) == (5, False, 0)
    assert options.given("presolve")
    assert not options.given("time_limit")
    assert options.replace(presolve=None) == Options(iterations_limit=5)


def test_options_are_frozen_and_picklable():
    options = Options(maximize=True, print_file="a.out")
    with pytest.raises(AttributeError):
        options.maximize = False
    assert pickle.loads(pickle.dumps(options)) == options


@pytest.mark.parametrize(
    "values",
    [
        {"iterations_limit": -1},
        {"iterations_limit": 2.5},
        {"iterations_limit": True},
        {"scale_option": 3},
        {"minor_feasibility_tolerance": 0},
        {"time_limit": float("nan")},
        {"presolve": "no"},
        {"simplex_method": "barrier"},
    ],
)
def test_a_value_out_of_range_is_refused(values):
    with pytest.raises(ValueError, match="must be"):
        Options(**values)


def test_an_unknown_name_suggests_the_nearest():
    with pytest.raises(TypeError, match="did you mean 'iterations_limit'"):
        Options(iteration_limit=5)


def test_defaults_follow_other_options():
    both = Options(optimality_tolerance=1e-3)
    assert both.minor_optimality_tolerance == both.major_optimality_tolerance == 1e-3
    assert both.replace(major_optimality_tolerance=1e-5).major_optimality_tolerance == 1e-5
    assert Options(function_precision=1e-6).difference_interval == pytest.approx(1e-3)
    assert Options(print_frequency=0).print_frequency == NEVER


def test_each_attribute_is_its_keyword_in_snake_case():
    for name, option in TABLE.items():
        assert name.replace("_", "") == "".join(filter(str.isalnum, option.keyword.lower()))
