# As `stream_pairs_between`, or `stream_pairs_among` if `others` is NULL, for sets that do not fit the CPU's cache.
cdef int stream_pairs_in_strips(
    const Box* boxes, size_t count, const Box* others, size_t other_count, Receiver receiver, void* context,
    size_t boxes_per_strip=*,
) except -1 nogil
