# Room in long vectors. Touching fresh memory page by page is a quarter of the time that a large layout takes.

from libcpp.vector cimport vector

cdef extern from "maskarea/base/growing.h" namespace "growing":
    # Asks for huge pages, where the system has them and the vector is long enough not to waste most of one.
    void reserve[T](vector[T]* items, size_t count) except + nogil
    # Grows in larger steps than push_back, so that less is copied. Pages that are never written cost nothing.
    void push[T](vector[T]* items, T item) except + nogil
    # Leaves room for more after many, so that the next push does not copy them all.
    void extend[T](vector[T]* items, const T* more, size_t count) except + nogil
    # Moves all items to the end of another vector. Their pages are given back as it goes, so few are held twice.
    void drain[T](vector[T]* source, vector[T]* target) except + nogil
    # For room that `count` more items are about to fill.
    void expect[T](vector[T]* items, size_t count) nogil
    # Drops the items from `count` on, and gives their memory back without moving the others.
    void shorten[T](vector[T]* items, size_t count) except + nogil
    # For a buffer that is used again and again: it never shrinks, so nothing is zeroed twice.
    void at_least[T](vector[T]* items, size_t count) except + nogil
    void trim_heap() nogil
    void limit_arenas(int count) nogil
    # The calling thread's own T, which lives as long as the thread. One tile leaves its memory there for the next.
    T* thread_buffers[T]() except + nogil
