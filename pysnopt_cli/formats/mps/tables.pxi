# Where the scanner puts what it reads. Both tables grow by doubling.
#
# Tables of names and of records, kept in bytearrays so that NumPy takes them without a copy.

cdef enum:
    FIRST_CAPACITY = 64
    WORD = 8  # bytes in a hash

cdef uint64_t GOLDEN_RATIO = 0x9E3779B97F4A7C15  # times 2^64: Knuth's multiplicative hash


cdef inline int set_size(bytearray block, Py_ssize_t size) except -1:
    if PyByteArray_Resize(block, size) < 0:
        raise MemoryError
    return 0


cdef inline int make_room(bytearray block, Py_ssize_t size) except -1:
    return set_size(block, 2 * size) if PyByteArray_GET_SIZE(block) < size else 0


cdef inline uint64_t hash_of(const char* name, int length) noexcept:
    """Each step can be undone, so names of one length that fit in a word never share a hash."""
    cdef uint64_t mixed = length, word
    cdef int k
    while length >= WORD:
        memcpy(&word, name, WORD)
        mixed = (mixed ^ word) * GOLDEN_RATIO
        mixed ^= mixed >> 32
        name += WORD
        length -= WORD
    word = 0
    for k in range(length):
        word = word << 8 | <unsigned char>name[k]
    mixed = (mixed ^ word) * GOLDEN_RATIO
    mixed = (mixed ^ mixed >> 32) * GOLDEN_RATIO
    return mixed ^ mixed >> 32


@cython.final
cdef class NameTable:
    """Numbers distinct names in order of arrival: open addressing, at most half full.

    Name k is `text` from offsets[k] to the line feed before offsets[k + 1].
    """

    def __cinit__(self):
        self.text = bytearray()
        self.offsets = bytearray(sizeof(int64_t))
        self.slots = bytearray(FIRST_CAPACITY * sizeof(Slot))
        self.mask = FIRST_CAPACITY - 1

    def number(self, bytes name):
        """The number of a name, or -1."""
        return self.find(name, len(name))

    def enter(self, bytes name):
        """The number of a name, which is entered if it is new."""
        return self.add(name, len(name))

    def contents(self):
        """Copies of the text and of the offsets."""
        cdef int64_t* offsets = <int64_t*>data(self.offsets)
        return (data(self.text)[:offsets[self.count]],
                data(self.offsets)[:(self.count + 1) * sizeof(int64_t)])

    cdef index_t find(self, const char* name, int length) noexcept:
        """The number of a name, or -1."""
        return self.slot_of(name, length, hash_of(name, length)).successor - 1

    cdef index_t add(self, const char* name, int length) except -1:
        """The number of a name, which is entered if it is new."""
        cdef uint64_t hash = hash_of(name, length)
        cdef Slot* slot = self.slot_of(name, length, hash)
        if slot.successor:
            return slot.successor - 1
        if self.count == INT32_MAX // 2:  # rows and columns are numbered together
            raise OverflowError
        cdef int64_t start = (<int64_t*>data(self.offsets))[self.count]
        make_room(self.text, start + length + 1)
        make_room(self.offsets, (self.count + 2) * sizeof(int64_t))
        memcpy(data(self.text) + start, name, length)
        data(self.text)[start + length] = c"\n"
        self.count += 1
        (<int64_t*>data(self.offsets))[self.count] = start + length + 1
        slot.hash, slot.length = hash, length
        slot.successor = self.count
        if 2 * <size_t>self.count > self.mask:
            self.double_slots()
        return self.count - 1

    cdef bint holds(self, index_t number, const char* name, int length) noexcept:
        """Whether this is the name with that number."""
        cdef int64_t* offset = <int64_t*>data(self.offsets) + number
        return (offset[1] - offset[0] - 1 == length
                and memcmp(data(self.text) + offset[0], name, length) == 0)

    cdef Slot* slot_of(self, const char* name, int length, uint64_t hash) noexcept:
        """The slot that has the name, or else the empty one that would get it.

        A short name is told by its slot alone: in a large table, its text is two cache misses away.
        """
        cdef Slot* slots = <Slot*>data(self.slots)
        cdef size_t k = hash & self.mask
        while slots[k].successor:
            if slots[k].hash == hash and slots[k].length == length:
                if length <= WORD or self.holds(slots[k].successor - 1, name, length):
                    break
            k = (k + 1) & self.mask
        return slots + k

    cdef int double_slots(self) except -1:
        cdef size_t mask = 2 * self.mask + 1, k, place
        cdef bytearray larger = bytearray((mask + 1) * sizeof(Slot))
        cdef Slot* old = <Slot*>data(self.slots)
        cdef Slot* slots = <Slot*>data(larger)
        for k in range(self.mask + 1):
            if old[k].successor:
                place = old[k].hash & mask
                while slots[place].successor:
                    place = (place + 1) & mask
                slots[place] = old[k]
        self.slots = larger
        self.mask = mask
        return 0


@cython.final
cdef class RecordTable:
    """The items of one section, a field to an array. `records.Records` says what they mean."""

    def __cinit__(self):
        self.keys, self.owners, self.targets = bytearray(), bytearray(), bytearray()
        self.values, self.lines = bytearray(), bytearray()

    def is_regular(self, index_t target_count):
        """Whether the items come owner by owner, and no owner has a declared target twice."""
        cdef bytearray room = bytearray(target_count * sizeof(index_t))
        cdef index_t* last_owners = <index_t*>data(room)  # of each target, plus one
        cdef index_t* owners = <index_t*>data(self.owners)
        cdef index_t* targets = <index_t*>data(self.targets)
        cdef index_t k
        for k in range(self.count):
            if k and owners[k] < owners[k - 1]:
                return False
            if 0 <= targets[k] < target_count:
                if last_owners[targets[k]] == owners[k] + 1:
                    return False
                last_owners[targets[k]] = owners[k] + 1
        return True

    def by_owner(self, index_t owner_count):
        """A table of the same items, owner by owner and otherwise in order: a counting sort."""
        cdef bytearray room = bytearray((owner_count + 1) * sizeof(index_t))
        cdef index_t* places = <index_t*>data(room)
        cdef index_t* owners = <index_t*>data(self.owners)
        cdef RecordTable other = RecordTable()
        cdef index_t k, place
        other.resize(self.count)
        other.count = self.count
        for k in range(self.count):
            places[owners[k] + 1] += 1
        for k in range(owner_count):
            places[k + 1] += places[k]
        for k in range(self.count):
            place = places[owners[k]]
            places[owners[k]] += 1
            data(other.keys)[place] = data(self.keys)[k]
            (<index_t*>data(other.owners))[place] = owners[k]
            (<index_t*>data(other.targets))[place] = (<index_t*>data(self.targets))[k]
            (<double*>data(other.values))[place] = (<double*>data(self.values))[k]
            (<index_t*>data(other.lines))[place] = (<index_t*>data(self.lines))[k]
        return other

    def take(self):
        """Hand over the five arrays, and start again empty."""
        self.resize(self.count)
        arrays = self.keys, self.owners, self.targets, self.values, self.lines
        self.keys, self.owners, self.targets = bytearray(), bytearray(), bytearray()
        self.values, self.lines = bytearray(), bytearray()
        self.count = self.capacity = 0
        return arrays

    cdef int add(self, int key, index_t owner, index_t target, double value,
                 int64_t line) except -1:
        cdef index_t k = self.count
        if k == INT32_MAX:
            raise OverflowError
        if k == self.capacity:
            self.resize(min(2 * <int64_t>k + FIRST_CAPACITY, INT32_MAX))
        data(self.keys)[k] = key
        (<index_t*>data(self.owners))[k] = owner
        (<index_t*>data(self.targets))[k] = target
        (<double*>data(self.values))[k] = value
        (<index_t*>data(self.lines))[k] = min(line, INT32_MAX)
        self.count += 1
        return 0

    cdef int resize(self, index_t capacity) except -1:
        set_size(self.keys, capacity)
        set_size(self.owners, capacity * sizeof(index_t))
        set_size(self.targets, capacity * sizeof(index_t))
        set_size(self.values, capacity * sizeof(double))
        set_size(self.lines, capacity * sizeof(index_t))
        self.capacity = capacity
        return 0
