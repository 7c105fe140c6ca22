# Searching and medians, for the static trees.

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport nth_element

from maskarea.base.geometry cimport Coord

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void*) nogil

ctypedef fused Ordinate:
    Coord
    double

cdef enum:
    MOST_SAMPLED = 63
    FEWEST_FOR_SIGNAL_CHECK = 4096


cdef inline int heed_signals(size_t work) except -1:
    """Let Ctrl-C through before a step on this many items."""
    return PyErr_CheckSignals() if work >= FEWEST_FOR_SIGNAL_CHECK else 0


cdef inline size_t count_not_above(const Ordinate* ascending, size_t count, Ordinate value) noexcept nogil:
    """A binary search without branches, which would be mispredicted half the time."""
    cdef size_t passed = 0, half
    while count > 1:
        half = count >> 1
        prefetch(ascending + passed + (half >> 1))
        prefetch(ascending + passed + half + (half >> 1))
        passed += half & -<size_t>(ascending[passed + half - 1] <= value)
        count -= half
    return passed + (count > 0 and ascending[passed] <= value)


cdef inline size_t sample_size(size_t count) noexcept nogil:
    return min(count, <size_t>MOST_SAMPLED, 7 + (count >> 4))


cdef inline size_t sampled(size_t count, size_t turn) noexcept nogil:
    """An index from each of `sample_size` equal stretches, jittered so that no period of an array lines up with it."""
    cdef size_t size = sample_size(count), start = turn * count // size
    return start + (<uint64_t>(turn + count) * 0x9E3779B97F4A7C15ULL >> 32) % ((turn + 1) * count // size - start)


cdef inline Coord median(Coord* values, size_t count) noexcept nogil:
    nth_element(values, values + count // 2, values + count)
    return values[count // 2]
