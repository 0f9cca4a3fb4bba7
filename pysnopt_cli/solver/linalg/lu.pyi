from typing import Any

class BasisFactors:
    def __init__(self, size: int) -> None: ...
    def __len__(self) -> int:
        """The entries of L, U and the updates."""

    @property
    def enlargements(self) -> int:
        """How often the storage of U has had to move."""

    def statistics(self) -> dict[str, Any]:
        """The fields of a `Factorized` event that describe the last factorization."""
