# A stable sort by small whole keys, in linear time.

from libc.stdint cimport int32_t
from libcpp.vector cimport vector

cdef cppclass KeyOrder:
    vector[size_t] indices  # of the keys, by key
    vector[size_t] starts  # by key: where its indices begin. They end where those of the next begin.


cdef inline int counting_sort(const int32_t* keys, size_t count, size_t key_limit, KeyOrder* order) except -1 nogil:
    cdef size_t index
    order.starts.assign(key_limit + 1, 0)
    order.indices.resize(count)
    for index in range(count):
        order.starts[keys[index]] += 1
    for index in range(key_limit):
        order.starts[index + 1] += order.starts[index]
    for index in reversed(range(count)):
        order.starts[keys[index]] -= 1
        order.indices[order.starts[keys[index]]] = index
    return 0
