ctypedef LayerCell* LayerCellPointer

# Owns the cells that one mask places. Equal cells are one object, even across layouts, so tiles compare by address.
cdef cppclass Library:
    linked_list[LayerCell] cells
    unordered_map[uint64_t, LayerCellPointer] by_fingerprint
    Placer placer
