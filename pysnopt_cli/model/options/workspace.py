"""Caps on storage, which otherwise grows by itself."""

from pysnopt_cli.model.options.kinds import Integer


class Words(Integer[int | None]):
    """An amount of storage, which may be beyond 32 bits."""

    def __init__(self, spelling: str, help: str) -> None:
        super().__init__(spelling, None, help, least=1, unset="no cap", snopt="fixed when compiled")

    def _stored(self, number: int) -> int:
        return number


class WorkspaceOptions:
    TOPIC = "Workspace"

    total_character_workspace = Words(
        "Total character [workspace]", "A cap on 8-character words. Too few is EXIT 42."
    )
    total_integer_workspace = Words(
        "Total integer [workspace]", "A cap on integers. Too few is EXIT 43, or 20 later on."
    )
    total_real_workspace = Words(
        "Total real [workspace]", "A cap on reals. Too few is EXIT 44, or 20 later on."
    )
