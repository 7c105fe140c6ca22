cdef enum:
    LEAF_BITS = 6
    SON_BITS = 4
    SONS = 1 << SON_BITS

# The distinct coordinates of the points on one axis, and how many points lie below each, and in all.
cdef cppclass Scale:
    vector[Coord] values
    vector[uint32_t] below

cdef cppclass Tier:
    vector[uint32_t] ranks  # node after node, and by y within each
    vector[uint32_t] bridges  # at every 64th place, for each son: how many earlier points go to a son before it

# A point is known by its rank in x. A node is a run of ranks, and has the same run of places in its tier.
cdef cppclass RangeTree:
    Scale xs
    Scale ys
    vector[Tier] tiers  # from the leaves up

# Some of a node's points: those at its places before `end`.
cdef struct Prefix:
    int tier
    size_t start
    size_t end


cdef inline int width_bits(int tier) noexcept nogil:
    return LEAF_BITS + SON_BITS * tier


cdef inline size_t son_of(size_t rank, int tier) noexcept nogil:
    return (rank >> width_bits(tier - 1)) % SONS
