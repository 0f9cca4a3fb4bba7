"""How much memory this process may have, so that a reader can refuse before taking it."""

import math
import os
import sys
from contextlib import suppress

_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


def memory_limit() -> float:
    """In bytes: the least of the machine's, the container's and `ulimit`'s. Infinite on Windows."""
    if sys.platform == "win32":
        return math.inf
    import resource

    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    with suppress(OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError), open(path, "rb") as file:  # it may say `max`
            limits.append(int(file.read()))
    return min((limit for limit in limits if limit > 0), default=math.inf)
