# A set of small integers as a bitmap, which can be walked in order at 64 members a step.

ctypedef uint64_t word_t

cdef extern from *:
    """
    #if defined(_MSC_VER)
    #include <intrin.h>
    static inline int lowest_bit(uint64_t w) {
        unsigned long b; _BitScanForward64(&b, w); return b;
    }
    static inline int highest_bit(uint64_t w) {
        unsigned long b; _BitScanReverse64(&b, w); return b;
    }
    #else
    #define lowest_bit(w) __builtin_ctzll(w)
    #define highest_bit(w) (63 ^ __builtin_clzll(w))
    #endif
    """
    int lowest_bit(word_t word) noexcept nogil
    int highest_bit(word_t word) noexcept nogil


cdef inline index_t words_for(index_t size) noexcept nogil:
    return (size + 63) >> 6


cdef inline void mark(word_t* bits, index_t member) noexcept nogil:
    bits[member >> 6] |= (<word_t>1) << (member & 63)
