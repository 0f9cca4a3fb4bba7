"""The files of a run, each a unit number or a path."""

from pysnopt_cli.model.options.kinds import File, Frequency

SCREEN = 6  # Fortran's unit for standard output


class FileOptions:
    TOPIC = "Files"

    print_file = File("Print file", 0, "The full log and the solution.", snopt="9")
    summary_file = File("Summary file", SCREEN, "The brief log. Unit 6 is standard output.")
    solution_file = File("Solution file", 0, "The solution, with more digits.")
    report_file = File("Report [file]", 0, "The solution as bare numbers, as MINOS writes it.")
    old_basis_file = File("Old [basis] [file]", 0, "Start from a NEW BASIS file of this model.")
    insert_file = File(
        "Insert [file]", 0, "Start from a PUNCH file, or another solver's .bas file."
    )
    load_file = File("Load [file]", 0, "Start from a DUMP file.")
    new_basis_file = File(
        "New basis [file]", 0, "Save the basis every Save frequency, and at the end."
    )
    backup_basis_file = File("Backup [basis] [file]", 0, "A second copy of the NEW BASIS file.")
    punch_file = File("Punch [file]", 0, "Save the final basis by name, in MPS style.")
    dump_file = File("Dump [file]", 0, "Save the final state and value of each variable by name.")
    save_frequency = Frequency(
        "Save [frequency]",
        None,
        "Iterations between saves of the NEW BASIS file and the checkpoint.",
        unset="spaced by the work done",
        snopt="100",
    )
