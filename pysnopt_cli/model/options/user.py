"""The work arrays that compiled funobj and funcon are given."""

from pysnopt_cli.model.options.kinds import Integer


class UserOptions:
    TOPIC = "Compiled functions"

    user_character_workspace = Integer(
        "User character [workspace]", 500, "The length of cu, in 8-character words."
    )
    user_integer_workspace = Integer(
        "User integer [workspace]", 100_000, "The length of iu.", snopt="500"
    )
    user_real_workspace = Integer(
        "User real [workspace]", 100_000, "The length of ru.", snopt="500"
    )
