# Plain values to bytes and back, for another process that runs the same version.
#
# One function lists an object's parts with `transfer`, and serves for measuring, writing and reading alike, so the
# three cannot drift apart.

from cpython.bytes cimport PyBytes_FromStringAndSize

cdef extern from "maskarea/base/packing.h":
    cdef cppclass Archive:
        char* data
        size_t size
        size_t used
        bint reading
        void transfer[T](T* value) except +
        void transfer_size[T](T* items) except +  # of a container whose items the caller then lists
        void transfer_all[T](T* items) except +  # a vector or a string of plain values


cdef inline bytes start_writing(Archive* archive):
    """After measuring. Returns the bytes that the next pass fills."""
    cdef bytes packed = PyBytes_FromStringAndSize(NULL, archive.used)
    archive.data, archive.size, archive.used = packed, len(packed), 0
    return packed


cdef inline void start_reading(Archive* archive, bytes packed) noexcept:
    archive.data, archive.size, archive.used, archive.reading = packed, len(packed), 0, True
