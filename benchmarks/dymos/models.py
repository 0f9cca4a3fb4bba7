"""The models, as Dymos's own wheel ships them in `dymos.examples`."""

import importlib
from collections.abc import Callable
from typing import Any, NamedTuple


class Model(NamedTuple):
    optimize: Callable[[], object]  # builds the problem and runs its driver
    objective: float  # as Dymos's tests assert it, or where they assert none, as IPOPT finds it
    tolerance: float  # relative
    ipopt_gradients: int | None  # with Dymos 1.15.1 and pyOptSparse 2.13.0. None if unsolved
    has_right_derivatives: bool = True


def _example(path: str) -> Any:
    return importlib.import_module(f"dymos.examples.{path}")


def _test(folder: str, file: str, name: str, kind: str = "test") -> Callable[[], object]:
    def optimize() -> None:
        classes = vars(_example(f"{folder}.{kind}.{file}")).values()
        case = next(it for it in classes if isinstance(it, type) and hasattr(it, name))(name)
        case.setUp()
        getattr(case, name)()

    return optimize


def _brachistochrone() -> None:
    example = _example("brachistochrone.test.ex_brachistochrone")
    example.brachistochrone_min_time("radau-ps", num_segments=30, optimizer="IPOPT")


def _vanderpol() -> None:
    example = _example("vanderpol.vanderpol_dymos")
    example.vanderpol(optimizer="IPOPT", use_pyoptsparse=True).run_driver()


def _racecar() -> None:
    """The test tries Radau's transcription first, and Gauss-Lobatto is the one that is wanted."""
    dymos: Any = importlib.import_module("dymos")
    dymos.Radau = dymos.GaussLobatto
    _test("racecar", "test_racecar", "test_racecar_for_docs")()


MODELS = {
    "brachistochrone": Model(_brachistochrone, 1.8016, 1e-4, 13),
    "double_integrator": Model(
        _test(
            "double_integrator",
            "test_double_integrator",
            "test_ex_double_integrator_radau_compressed",
        ),
        0.25,
        1e-4,
        17,
    ),
    "min_time_climb": Model(
        _test("min_time_climb", "test_ex_min_time_climb", "test_results_gauss_lobatto"),
        321.0,
        2e-2,
        86,
    ),
    "ssto": Model(
        _test("ssto", "test_simulate_root_trajectory", "test_ssto_simulate_root_trajectory"),
        481.0,
        1e-2,
        6,
    ),
    "finite_burn_orbit_raise": Model(
        _test(
            "finite_burn_orbit_raise",
            "test_ex_two_burn_orbit_raise",
            "test_ex_two_burn_orbit_raise",
        ),
        0.3995,
        2e-3,
        25,
    ),
    "shuttle_reentry": Model(
        _test("shuttle_reentry", "test_reentry", "test_reentry_constrained_radau"),
        0.5345158,
        1e-2,
        66,
    ),
    "cannonball": Model(
        _test(
            "cannonball",
            "test_two_phase_cannonball_ode_output_linkage",
            "test_two_phase_cannonball_ode_output_linkage",
        ),
        3183.25,
        1e-2,
        279,
    ),
    "balanced_field": Model(
        _test(
            "balanced_field",
            "test_doc_balanced_field_length",
            "test_balanced_field_length_for_docs",
            "doc",
        ),
        2114.387,
        1e-2,
        22,
    ),
    "vanderpol": Model(_vanderpol, 5.287136, 1e-4, 24),
    "hyper_sensitive": Model(
        _test("hyper_sensitive", "test_hyper_sensitive", "test_hyper_sensitive_radau"),
        1.673094,
        1e-4,
        11,
    ),
    "robot_arm": Model(
        _test("robot_arm", "test_robot_arm", "test_robot_arm_radau"), 9.14138, 1e-3, 142, False
    ),
    "cart_pole": Model(
        _test("cart_pole", "test_cartpole_opt", "test_optimization"), 58.88395, 1e-3, 37
    ),
    "water_rocket": Model(
        _test("water_rocket", "test_water_rocket", "test_water_rocket_height_for_docs"),
        53.5,
        1e-2,
        68,
    ),
    "racecar": Model(_racecar, 22.2657, 1e-2, 80),
    "aircraft_steady_flight": Model(
        _test(
            "aircraft_steady_flight",
            "test_ex_aircraft_steady_flight",
            "test_ex_aircraft_steady_flight_opt_radau",
        ),
        726.85,
        1e-2,
        None,
    ),
    "goddard_rocket_problem": Model(
        _test(
            "goddard_rocket_problem",
            "test_goddard_rocket_problem",
            "test_goddard_rocket_problem_lgl",
        ),
        18745.0,
        1e-4,
        None,
    ),
}
