"""s1user ends the run after two major iterations."""

from disc import funcon, funobj  # noqa: F401


def s1user(progress):
    return progress.major_iteration >= 2
