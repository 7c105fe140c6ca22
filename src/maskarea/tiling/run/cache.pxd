ctypedef shared_ptr[Summary] SharedSummary

# The summaries of one mask's tiles. When `young` has half the allowed bytes, it replaces `old`.
cdef cppclass Cache:
    mutex lock
    Coord period  # tiles are equal only if they lie a multiple of this apart
    size_t most_bytes
    size_t young_bytes
    unordered_map[string, SharedSummary] young
    unordered_map[string, SharedSummary] old
    unordered_set[uint64_t] seen
