"""Numbers the pieces that either engine found, so that both give the same labels."""

ctypedef fused RootArea:
    int64_t
    int128


cdef int number_pieces(ComponentSweep* sweep, size_t most, int32_t* numbers, RootArea* areas) except -1 nogil:
    """Replace the roots in `labels` by numbers, counting by first appearance, and list the areas.

    `numbers` and `areas` go by root. A root's entry in `numbers` starts at 0 or more, and becomes ~number.
    """
    cdef int32_t* labels = sweep.labels.data()
    cdef int32_t root, count = 0
    cdef size_t index
    cdef bint is_new
    sweep.areas.resize(most + 1)  # the next area is written in any case, to save a branch
    for index in range(sweep.labels.size()):
        root = labels[index]
        is_new, sweep.areas[count] = numbers[root] >= 0, areas[root]
        numbers[root] = ~count if is_new else numbers[root]
        labels[index] = ~numbers[root]
        count += is_new
    sweep.areas.resize(count)
    return 0
