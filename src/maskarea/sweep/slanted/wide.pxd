# Signed integers of 384 bits, in two's complement: room for the product of five coordinates.

from libc.stdint cimport int64_t, uint64_t

from maskarea.base.geometry cimport int128

cdef extern from *:
    ctypedef unsigned long long uint128 "unsigned __int128"

cdef enum:
    LIMBS = 6

cdef struct Wide:
    uint64_t limbs[LIMBS]  # the least first


cdef inline Wide wide(int128 value) noexcept nogil:
    cdef Wide made
    cdef int limb
    made.limbs[0], made.limbs[1] = <uint64_t>value, <uint64_t>(value >> 64)
    for limb in range(2, LIMBS):
        made.limbs[limb] = <uint64_t>(value >> 127)
    return made


cdef inline Wide wide_sum(Wide a, Wide b) noexcept nogil:
    cdef uint128 carry = 0
    cdef int limb
    for limb in range(LIMBS):
        carry = (carry >> 64) + a.limbs[limb] + b.limbs[limb]
        a.limbs[limb] = <uint64_t>carry
    return a


cdef inline Wide wide_times(Wide a, int128 factor) noexcept nogil:
    cdef Wide b = wide(factor), product = wide(0)
    cdef uint128 carry
    cdef int i, j
    for i in range(LIMBS):
        carry = 0
        for j in range(LIMBS - i):
            carry = (carry >> 64) + <uint128>a.limbs[i] * b.limbs[j] + product.limbs[i + j]
            product.limbs[i + j] = <uint64_t>carry
    return product


cdef inline Wide wide_product(int128 a, int128 b) noexcept nogil:
    return wide_times(wide(a), b)


cdef inline int wide_sign(Wide value) noexcept nogil:
    cdef uint64_t bits = 0
    cdef int limb
    for limb in range(LIMBS):
        bits |= value.limbs[limb]
    return -1 if <int64_t>value.limbs[LIMBS - 1] < 0 else bits != 0
