"""The optional dependencies."""

from importlib import import_module

from pysnopt_cli.jobs.status import RefusedError


def require_extra(extra: str, module: str, feature: str) -> None:
    try:
        import_module(module)
    except ImportError:
        command = f"pip install 'pysnopt-cli[{extra}]'"
        raise RefusedError(f"error: {feature} needs {module}; install it with {command}") from None
