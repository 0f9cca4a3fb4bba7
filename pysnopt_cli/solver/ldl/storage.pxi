# Where a part of the tree keeps its columns of L, and what its fronts leave for their parents.
#
# Delayed pivots make the sizes unknown beforehand. L grows by chunks, so that nothing in it moves.

cdef enum:
    LEAST_CHUNK = 512


cdef struct Chunk:  # its entries follow it
    Chunk* previous
    Py_ssize_t capacity


cdef struct Storage:
    Chunk* chunk  # the latest
    Py_ssize_t used  # of that chunk
    Py_ssize_t taken  # of all
    double* stack  # of packed lower triangles
    Py_ssize_t top, stack_capacity


cdef int add_chunk(Storage* storage, Py_ssize_t capacity) except -1 nogil:
    cdef Chunk* chunk = <Chunk*>malloc(sizeof(Chunk) + (capacity + LANES) * sizeof(double))
    if chunk == NULL:
        out_of_memory()
    chunk.previous, chunk.capacity = storage.chunk, capacity
    storage.chunk, storage.used = chunk, 0
    return 0


cdef void free_chunks(Storage* storage) noexcept nogil:
    cdef Chunk* previous
    while storage.chunk != NULL:
        previous = storage.chunk.previous
        free(storage.chunk)
        storage.chunk = previous


cdef int empty_storage(Storage* storage) except -1 nogil:
    """What needed several chunks gets one that holds it all."""
    if storage.chunk.previous != NULL:
        free_chunks(storage)
        add_chunk(storage, storage.taken + storage.taken // 8)
    storage.used = storage.taken = storage.top = 0
    return 0


cdef inline double* take(Storage* storage, Py_ssize_t count) except NULL nogil:
    """The LANES entries after them may be written too, until the next are taken."""
    if storage.used + count > storage.chunk.capacity:
        add_chunk(storage, count + storage.taken // 4 + LEAST_CHUNK)
    storage.used += count
    storage.taken += count
    return <double*>(storage.chunk + 1) + storage.used - count


cdef inline double* push(Storage* storage, Py_ssize_t count) except NULL nogil:
    """The same on the stack, which may move."""
    cdef Py_ssize_t wanted = storage.top + count + LANES
    cdef void* moved
    if wanted > storage.stack_capacity:
        moved = realloc(storage.stack, (wanted + wanted // 2) * sizeof(double))
        if moved == NULL:
            out_of_memory()
        storage.stack, storage.stack_capacity = <double*>moved, wanted + wanted // 2
    storage.top += count
    return storage.stack + storage.top - count
