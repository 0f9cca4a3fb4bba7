"""IPOPT's commonest keys, so that a script written for it needs only the solver's name changed."""

_KEYWORDS = {
    "constr_viol_tol": "Major feasibility tolerance",
    "max_cpu_time": "Time limit",
    "max_iter": "Major iterations limit",
    "max_wall_time": "Time limit",
    "output_file": "Print file",
}
_CHOICES = {
    "hessian_approximation": {"exact": ["Hessian exact"], "limited-memory": ["Hessian BFGS"]},
    "nlp_scaling_method": {
        "equilibration-based": [],
        "gradient-based": [],
        "none": ["Scale option 0"],
        "user-scaling": [],
    },
}
MEANINGS = {
    **{key: f"IPOPT's name for {keyword}." for key, keyword in _KEYWORDS.items()},
    "hessian_approximation": "As in IPOPT: exact, or limited-memory for BFGS.",
    "nlp_scaling_method": "As in IPOPT: only user-scaling keeps scaling_factor; none is Scale No.",
    "tol": "As in IPOPT: the optimality tolerances, and the major feasibility tolerance.",
}
_LARGEST_VIOLATION = 1e-4  # IPOPT's default constr_viol_tol, which a loose `tol` does not raise
# These tune IPOPT's own method and output. Each stands for the keys that begin with it.
_ITS_OWN = (
    *("acceptable_", "bound_frac", "bound_push", "bound_relax_factor", "halt_on_ampl_error"),
    *("honor_original_bounds", "linear_solver", "ma27_", "ma57_", "mu_", "mumps_"),
    *("print_timing_statistics", "print_user_options", "sb", "warm_start_"),
)


def is_its_own(key: str) -> bool:
    return any(key.startswith(own) if own.endswith("_") else key == own for own in _ITS_OWN)


def specs_lines(key: str, value: str) -> list[str]:
    """What a key of `MEANINGS` says. Raises ValueError."""
    from pysnopt_cli.formats.specs.line import read_line

    if key in _CHOICES:
        if value.lower() not in _CHOICES[key]:
            raise ValueError("the value must be one of " + ", ".join(_CHOICES[key]))
        return _CHOICES[key][value.lower()]
    line = f"{_KEYWORDS.get(key, 'Optimality tolerance')} {value}"
    (setting,) = read_line(line)
    if key == "tol" and isinstance(setting.value, float):
        return [line, f"Major feasibility tolerance {min(setting.value, _LARGEST_VIOLATION)}"]
    return [line]
