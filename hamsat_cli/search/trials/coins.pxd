# Random bits for vectors of trials. Checkpoints rely on these streams, so they must never change.
from hamsat_cli.native cimport LANE_WORDS, Lanes, LanesPointer, Word, WordPointer, lowest_bit
from hamsat_cli.search.randomness cimport draw, stream

cdef inline void seed_lanes(LanesPointer state, Word key, int first_word) noexcept nogil:
    """Every 64 lanes get a stream of their own. A state is two vectors."""
    cdef WordPointer words = <WordPointer> state
    cdef Word source
    cdef int word
    for word in range(LANE_WORDS):
        source = words[word] = stream(key, first_word + word)
        words[LANE_WORDS + word] = draw(&source)

cdef inline Lanes draw_lanes(LanesPointer state) noexcept nogil:
    """xoroshiro128++ (Blackman and Vigna 2021), in each word of the vector."""
    cdef Lanes low = state[0], total = state[0] + state[1], mixed = state[0] ^ state[1]
    state[0] = (low << 49 | low >> 15) ^ mixed ^ (mixed << 21)
    state[1] = mixed << 28 | mixed >> 36
    return (total << 17 | total >> 47) + low

cdef inline int first_lane_of(LanesPointer lanes, int vectors) noexcept nogil:
    """-1 if none is set."""
    cdef WordPointer words = <WordPointer> lanes
    cdef int word
    for word in range(vectors * LANE_WORDS):
        if words[word]:
            return 64 * word + lowest_bit(words[word])
    return -1
