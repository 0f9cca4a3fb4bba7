"""Where BLAS's matrix product is, so that the kernels can call it directly and without the GIL."""

import ctypes
from functools import cache
from importlib import import_module

# As NumPy's wheels, Apple's Accelerate and other builds name it, with integers of 64 or 32 bits.
NAMES = ("scipy_dgemm_64_", "dgemm$NEWLAPACK$ILP64", "dgemm_64_", "scipy_dgemm_", "dgemm_")


@cache
def dgemm_address() -> int:
    """NumPy's BLAS is loaded already. SciPy's costs an import, and serves where that is hidden."""
    return numpy_dgemm() or scipy_dgemm()


def numpy_dgemm() -> int | None:
    """Windows does not search a library's dependencies, so there it is not found."""
    try:
        library = ctypes.CDLL(import_module("numpy._core._multiarray_umath").__file__)
    except (ImportError, OSError):
        return None
    found = (getattr(library, name) for name in NAMES if hasattr(library, name))
    return ctypes.cast(next(found, 0), ctypes.c_void_p).value


def scipy_dgemm() -> int:
    capsule = import_module("scipy.linalg.cython_blas").__pyx_capi__["dgemm"]
    api, held, text = ctypes.pythonapi, ctypes.py_object, ctypes.c_char_p
    name_of = ctypes.PYFUNCTYPE(text, held)(("PyCapsule_GetName", api))
    pointer_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, held, text)(("PyCapsule_GetPointer", api))
    return int(pointer_of(capsule, name_of(capsule)))
