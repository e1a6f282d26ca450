# Seeded random numbers. Checkpoints rely on these streams, so they must never change.
from hamsat_cli.native cimport Word

cdef inline Word mix(Word word) noexcept nogil:
    """The output function of SplitMix64 (Steele, Lea and Flood 2014)."""
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9ULL
    word = (word ^ (word >> 27)) * 0x94D049BB133111EBULL
    return word ^ (word >> 31)

cdef inline Word stream(Word key, Word number) noexcept nogil:
    """The state of stream `number` under a key. It can serve as a key in turn."""
    return mix(mix(key) + (number + 1) * 0xD1B54A32D192ED03ULL)

cdef inline Word draw(Word* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    return mix(state[0])

cdef inline int scale(Word bits, int bound) noexcept nogil:
    """The low 32 of some random bits, as a number below `bound`."""
    return ((bits & 0xFFFFFFFFULL) * <Word> bound) >> 32
