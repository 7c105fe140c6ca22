from maskarea.trees._native cimport BTree, Entry

# The results of a sweep, and buffers that it leaves for the next.
cdef cppclass ComponentSweep:
    vector[int32_t] labels  # of each box, counting pieces by first appearance
    vector[int128] areas  # of each piece
    bint may_share_corners  # two pieces, if only edges join

    RowSweep skyline
    Events events
    BTree live
    BTree owners
    vector[Entry] former_owners
    vector[int32_t] parents
    vector[int128] set_areas
    vector[uint8_t] slots
