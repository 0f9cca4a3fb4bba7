"""A module that is imported when one of its names is first used."""

from importlib import import_module
from typing import Any


class Deferred:
    """Unlike `importlib.util.LazyLoader` in Python 3.11, this is safe among threads."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        return getattr(import_module(self._name), attribute)
