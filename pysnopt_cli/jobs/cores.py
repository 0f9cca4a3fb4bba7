"""How many cores this process may use."""

import os
import sys

MOST_THREADS = 8  # the part of an interior iteration that is not shared leaves little for more


def usable_cores() -> int:
    """Under a job scheduler these are fewer than the machine's."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def default_threads() -> int:
    """One under `ulimit -v`, since each thread maps a stack, a heap and a work area for BLAS."""
    if sys.platform != "win32":
        import resource

        if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
            return 1
    return min(usable_cores(), MOST_THREADS)
