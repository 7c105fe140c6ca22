# Disjoint sets of the numbers below some count. A set's root is its least member.

from libc.stdint cimport int32_t
from libcpp.vector cimport vector


cdef inline int separate(vector[int32_t]* parents, size_t count) except -1 nogil:
    cdef size_t member
    parents.resize(count)
    for member in range(count):
        parents[0][member] = member
    return 0


cdef inline int32_t find(int32_t* parents, int32_t member) noexcept nogil:
    while parents[member] != member:
        parents[member] = parents[parents[member]]
        member = parents[member]
    return member


cdef inline void unite(int32_t* parents, int32_t a, int32_t b) noexcept nogil:
    a, b = find(parents, a), find(parents, b)
    parents[max(a, b)] = min(a, b)


cdef inline int32_t number_sets(vector[int32_t]* parents) noexcept nogil:
    """Replace each parent by its set's number, counting by first appearance. Return how many sets there are."""
    cdef int32_t sets = 0, member
    cdef int32_t* numbers = parents.data()
    for member in range(<int32_t>parents.size()):
        if numbers[member] == member:
            numbers[member] = sets
            sets += 1
        else:
            numbers[member] = numbers[numbers[member]]
    return sets
