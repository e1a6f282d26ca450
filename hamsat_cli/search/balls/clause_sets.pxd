# Sets of clauses as bit vectors, and a small number for each clause as one set for each bit.
# Inline, so that each vector build gets its own instructions.
from hamsat_cli.native cimport (
    CHUNK_WORDS, Chunk, ChunkPointer, IntPointer, Word,
    bit_of, chunk_word, count_bits, lowest_bit, no_clauses,
)

cdef enum:
    BLIND_WRITES = 6

ctypedef struct Assigned:
    # Which variables are assigned, and which of them are flipped, as sets of 128 bits.
    Word[2] variables
    Word[2] flipped
    long distance

ctypedef Assigned* AssignedPointer

cdef inline void count_down(ChunkPointer number, int planes, Chunk borrow) noexcept nogil:
    """Subtract 1 from the numbers of the clauses in `borrow`."""
    cdef int plane
    for plane in range(planes):
        number[plane] ^= borrow
        borrow &= number[plane]

cdef inline void count_up(ChunkPointer number, int planes, Chunk carry) noexcept nogil:
    cdef int plane
    for plane in range(planes):
        number[plane] ^= carry
        carry &= ~number[plane]

cdef inline Chunk at_least(ChunkPointer number, int planes, int power) noexcept nogil:
    """The clauses whose number is at least 2 ** power."""
    cdef int plane
    cdef Chunk result = no_clauses()
    for plane in range(power, planes):
        result |= number[plane]
    return result

cdef inline int list_bits(Chunk clauses, int chunk, IntPointer out) noexcept nogil:
    """Write the clauses' indices and return how many. To spare a branch that is hard to predict,
    the first few of each word are written whether they exist or not."""
    cdef Py_ssize_t count = 0, end, index, position, first
    cdef Word word
    for position in range(CHUNK_WORDS):
        word = chunk_word(clauses, position)
        first = 64 * (CHUNK_WORDS * chunk + position)
        end = count + count_bits(word)
        for index in range(BLIND_WRITES):
            out[count + index] = first + lowest_bit(word | bit_of(63))
            word &= word - 1
        for index in range(count + BLIND_WRITES, end):
            out[index] = first + lowest_bit(word)
            word &= word - 1
        count = end
    return count
