"""How much the logs say."""

from typing import Literal

from pysnopt_cli.model.options.kinds import Choice, Frequency, Integer, Switch


class PrintingOptions:
    TOPIC = "Printing"

    major_print_level = Integer(
        "Major print [level]",
        1,
        "Digits JFLXBT: the Jacobian, constraints, multipliers, x, factorizations, the log.",
    )
    minor_print_level = Integer(
        "Minor print [level]",
        1,
        "0 logs no simplex or QP iteration; 1 does; 10 adds the factorization statistics.",
        synonyms=("Print level",),
    )
    print_frequency = Frequency(
        "Print frequency",
        100,
        "Iterations between lines of the log in the PRINT file.",
        synonyms=("Log [frequency]",),
    )
    summary_frequency = Frequency(
        "Summary frequency", 100, "Iterations between lines of the log in the summary."
    )
    solution = Choice[Literal["yes", "no", "if solved", "if error"]](
        "Solution",
        "yes",
        "Whether the PRINT file lists the solution.",
        {
            "Solution Yes": "yes",
            "Solution No": "no",
            "Solution if optimal [infeasible] [or] [unbounded]": "if solved",
            "Solution if error [condition]": "if error",
        },
    )
    suppress_parameters = Switch(
        "Suppress [parameters]",
        False,
        "Leave the options in force out of the PRINT file.",
        synonyms=("Suppress options [listing]",),
    )
    list = Choice[bool](
        "List",
        True,
        "Whether the PRINT file echoes the lines of the SPECS file.",
        {"List": True, "Nolist": False},
    )
    system_information = Switch(
        "System [information]", False, "Add details of scaling and the crash to the PRINT file."
    )
    scale_print = Switch("Scale print", False, "List the scales in the PRINT file.")
    sensitivity = Switch(
        "Sensitivity",
        False,
        "Add an optimal LP's cost and bound ranges to the PRINT file and the JSON.",
        snopt="-",
    )
    exit_style = Choice[Literal["snopt6", "snopt7"]](
        "Exit style",
        "snopt6",
        "One EXIT line; or SNOPT 7's EXIT and INFO lines, and its final block.",
        {
            "Exit style SNOPT6": "snopt6",
            "Exit style SNOPT7": "snopt7",
            "Exit style SNOPT 6": "snopt6",
            "Exit style SNOPT 7": "snopt7",
        },
        snopt="-",
    )
    timing_level = Integer("Timing [level]", 3, "0 leaves the times out of the logs.")
    error_message_limit = Integer(
        "Error [message] [limit]",
        5,
        "How many warnings of one kind are shown before the rest are counted.",
        snopt="10",
    )
