# Growing arrays, kept in bytearrays: Python frees them, and NumPy reads them without a copy.

cdef extern from "Python.h":
    int PyByteArray_Resize(object pile, Py_ssize_t size) except -1


cdef inline void* bottom(bytearray pile) noexcept:
    """The first item. Any change of size may move it."""
    return PyByteArray_AS_STRING(pile)


cdef inline Py_ssize_t height(bytearray pile, size_t item_size) noexcept:
    return <size_t>PyByteArray_GET_SIZE(pile) // item_size


cdef inline void* grow(bytearray pile, size_t size) except NULL:
    """Add `size` bytes, and return where they are."""
    cdef Py_ssize_t before = PyByteArray_GET_SIZE(pile)
    PyByteArray_Resize(pile, before + size)
    return PyByteArray_AS_STRING(pile) + before


cdef inline void* reach(bytearray pile, Py_ssize_t place, size_t item_size) except NULL:
    """The item at `place`, in a pile used as a stack: it grows as needed and never shrinks."""
    if place >= height(pile, item_size):
        PyByteArray_Resize(pile, 2 * (place + 1) * item_size)
    return PyByteArray_AS_STRING(pile) + place * item_size


cdef inline int append_index(bytearray pile, index_t value) except -1:
    (<index_t*>grow(pile, sizeof(index_t)))[0] = value
    return 0


cdef inline int append_real(bytearray pile, double value) except -1:
    (<double*>grow(pile, sizeof(double)))[0] = value
    return 0
