"""The commands: the only code that knows argv, the terminal and the exit status."""
