"""The routines of each `Argument list`, with their arguments in the manuals' names."""

from pysnopt_cli.model.functions import Parts

_SNOPT = "nState cu lencu iu leniu ru lenru"
_MINOS = "nState nprob z nwcore"

# In the order in which they are called. Every argument is passed by reference.
ARGUMENT_LISTS = {
    "snopt": {
        Parts.CONSTRAINTS: f"mode nnCon nnJac neJac x fCon gCon {_SNOPT}",
        Parts.OBJECTIVE: f"mode nnObj x fObj gObj {_SNOPT}",
    },
    "minos": {
        Parts.CONSTRAINTS: f"mode nnCon nnJac neJac x fCon gCon {_MINOS}",
        Parts.OBJECTIVE: f"mode nnObj x fObj gObj {_MINOS}",
    },
    "npsol": {
        Parts.CONSTRAINTS: "mode nnCon nnJac ldJ needc x fCon gCon nState",
        Parts.OBJECTIVE: "mode nnObj x fObj gObj nState",
    },
    "snoptc": {Parts.BOTH: f"mode nnObj nnCon nnJac nnL neJac x fObj gObj fCon gCon {_SNOPT}"},
}
