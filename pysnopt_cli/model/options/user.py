"""The names and argument lists of compiled routines, and what they are given."""

from typing import Literal

from pysnopt_cli.model.options.kinds import LARGEST_INTEGER, Choice, Integer, Name


class UserOptions:
    TOPIC = "Compiled functions"

    argument_list = Choice[Literal["snopt", "minos", "npsol", "snoptc"] | None](
        "Argument list",
        None,
        "Whose argument lists the compiled routines have.",
        {
            "Argument list SNOPT": "snopt",
            "Argument list MINOS": "minos",
            "Argument list NPSOL": "npsol",
            "Argument list snOptC": "snoptc",
        },
        phrases={"Argument list snOptB": "snopt", "Argument list npOpt": "npsol"},
        unset="SNOPT",
        snopt="-",
    )
    objective_routine = Name(
        "Objective routine",
        "What funobj is called, or snOptC's usrfun. Also in a Python file.",
        unset="funobj",
        snopt="-",
    )
    constraint_routine = Name(
        "Constraint routine",
        "What funcon is called. Also in a Python file.",
        unset="funcon",
        snopt="-",
    )
    user_character_workspace = Integer(
        "User character [workspace]", 500, "The length of cu, in 8-character words."
    )
    user_integer_workspace = Integer(
        "User integer [workspace]", 100_000, "The length of iu.", snopt="500"
    )
    user_real_workspace = Integer(
        "User real [workspace]", 100_000, "The length of ru.", snopt="500"
    )
    problem_number = Integer(
        "Problem [number]", None, "nprob, in MINOS's argument lists.", -LARGEST_INTEGER, unset="0"
    )
    workspace_user = Integer(
        "Workspace (user)",
        None,
        "The length of z in MINOS's argument lists, if more than User real workspace.",
        synonyms=("Workspace user",),
        unset="0",
        snopt="-",
    )

    @property
    def minos_keywords(self) -> list[str]:
        """Those that were given, of the two that only MINOS's argument lists can pass on."""
        values = {"Problem number": self.problem_number, "Workspace (user)": self.workspace_user}
        return [keyword for keyword, value in values.items() if value is not None]
