"""Named arrays: what a method needs, beyond a basis and duals, to go on where it was."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from pysnopt_cli.model.arrays import NDArray

# No array is changed later. A name has no blank, and reads like a path: "hessian/values".
Memory: TypeAlias = Mapping[str, NDArray[Any]]


def nested(**parts: Memory | None) -> dict[str, NDArray[Any]]:
    return {
        f"{prefix}/{name}": array
        for prefix, memory in parts.items()
        for name, array in (memory or {}).items()
    }


def part(memory: Memory, prefix: str) -> Memory:
    """What `nested` was given under this name. Empty if nothing was."""
    prefix += "/"
    return {name[len(prefix) :]: it for name, it in memory.items() if name.startswith(prefix)}
