"""The compiled container of a layout's cells."""


cdef class Store:
    pass
