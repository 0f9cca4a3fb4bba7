import os
import sys

# CasADi loads its plugins with RTLD_DEEPBIND, at which AddressSanitizer ends the process. So under
# `make test-checked` it counts as absent.
if "asan" in os.environ.get("LD_PRELOAD", ""):
    sys.modules["casadi"] = None
