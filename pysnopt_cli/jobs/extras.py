"""The optional dependencies."""

from importlib import import_module

from pysnopt_cli.jobs.memory import recognising_shortage
from pysnopt_cli.jobs.status import RefusedError


def check_plot(path: str) -> None:
    from pysnopt_cli.report.plot import FORMATS, format_of

    if format_of(path) not in FORMATS:
        raise RefusedError(f"{path}: error: a plot's name must end in .png, .svg or .pdf")
    require_extra("plot", "matplotlib", "--plot")


def require_extra(extra: str, module: str, feature: str) -> None:
    try:
        with recognising_shortage():
            import_module(module)
    except ImportError:
        command = f"pip install 'pysnopt-cli[{extra}]'"
        raise RefusedError(f"error: {feature} needs {module}; install it with {command}") from None
