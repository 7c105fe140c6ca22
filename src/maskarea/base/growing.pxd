# Room in long vectors. Touching fresh memory page by page is a quarter of the time that a large layout takes.

from libcpp.vector cimport vector

cdef extern from *:
    """
    #include <algorithm>
    #include <cstdint>
    #include <new>
    #include <vector>
    #include <sys/resource.h>
    #ifdef __linux__
    #include <sys/mman.h>
    #endif
    #ifdef __GLIBC__
    #include <malloc.h>
    #endif

    // One call for many pages takes half the time of a fault for each.
    inline void maskarea_populate(const void* start, const void* end) {
    #ifdef MADV_POPULATE_WRITE
        uintptr_t first = (uintptr_t)start & -uintptr_t(4096);
        if ((uintptr_t)end >= first + (32 << 10)) madvise((void*)first, (uintptr_t)end - first, MADV_POPULATE_WRITE);
    #endif
    }

    template <class T> void maskarea_reserve(std::vector<T>* items, size_t count) {
        const uintptr_t HUGE_PAGE = 2 << 20;
        if (count <= items->capacity()) return;
        std::vector<T> larger;
        larger.reserve(count);
    #ifdef MADV_HUGEPAGE
        uintptr_t start = ((uintptr_t)larger.data() + HUGE_PAGE - 1) & -HUGE_PAGE;
        uintptr_t end = (uintptr_t)(larger.data() + count) & -HUGE_PAGE;
        if (start < end && (items->empty() || items->size() * sizeof(T) >= 4 * HUGE_PAGE))
            madvise((void*)start, end - start, MADV_HUGEPAGE);
    #endif
        maskarea_populate(larger.data(), larger.data() + items->size());
        larger.insert(larger.end(), items->begin(), items->end());
        items->swap(larger);
    }

    template <class T> void maskarea_shorten(std::vector<T>* items, size_t count) {
    #ifdef __linux__
        const uintptr_t HUGE_PAGE = 2 << 20;
        uintptr_t start = ((uintptr_t)(items->data() + count) + HUGE_PAGE - 1) & -HUGE_PAGE;
        uintptr_t end = (uintptr_t)(items->data() + items->capacity()) & -HUGE_PAGE;
        // A short tail is soon used again, and would have to be zeroed again.
        if (start + 4 * HUGE_PAGE <= end) madvise((void*)start, end - start, MADV_DONTNEED);
    #endif
        items->resize(count);
    }

    template <class T> __attribute__((noinline)) void maskarea_grow(std::vector<T>* items, size_t more) {
        size_t size = items->size(), bytes = size * sizeof(T);
        size_t factor = 64 << 10 <= bytes && bytes < 128 << 20 ? 4 : 2;
        struct rlimit addresses;
        if (size + more <= items->capacity()) return;
        // Under `ulimit -v`, pages that are never written count too.
        if (1 << 20 <= bytes && getrlimit(RLIMIT_AS, &addresses) == 0 && addresses.rlim_cur == RLIM_INFINITY)
            factor = bytes < 8 << 20 ? 16 : bytes < 32 << 20 ? 64 : bytes < 512 << 20 ? 4 : 2;
        try {
            maskarea_reserve(items, std::max(size * factor, size + more));
        } catch (const std::bad_alloc&) {
            maskarea_reserve(items, size + size / 2 + more);
        }
    }

    template <class T> inline void maskarea_push(std::vector<T>* items, T item) {
        if (items->size() == items->capacity()) maskarea_grow(items, 1);
        const size_t STRIDE = 4096;  // items
        if (items->size() % STRIDE == 0 && items->size())
            maskarea_populate(
                items->data() + items->size(), items->data() + std::min(items->size() + STRIDE, items->capacity())
            );
        // push_back would pass the item by address if it had to grow. That sends it through the stack, and stalls.
        if (items->size() == items->capacity()) __builtin_unreachable();
        items->push_back(item);
    }

    template <class T> void maskarea_extend(std::vector<T>* items, const T* more, size_t count) {
        size_t size = items->size() + count;
        if (size > items->capacity() && size * sizeof(T) >= 64 << 10) maskarea_reserve(items, size + size / 2);
        items->insert(items->end(), more, more + count);
    }

    template <class T> void maskarea_drain(std::vector<T>* source, std::vector<T>* target) {
        const size_t SLICE = (8 << 20) / sizeof(T);
        maskarea_grow(target, source->size());
        for (size_t done = 0; done < source->size(); done += SLICE) {
            const T *start = source->data() + done, *end = start + std::min(SLICE, source->size() - done);
            maskarea_populate(target->data() + target->size(), target->data() + target->size() + (end - start));
            target->insert(target->end(), start, end);
    #ifdef __linux__
            const uintptr_t HUGE_PAGE = 2 << 20;
            uintptr_t first = std::max((uintptr_t)start, (uintptr_t)source->data() + HUGE_PAGE - 1) & -HUGE_PAGE;
            uintptr_t last = (uintptr_t)end & -HUGE_PAGE;
            if (first < last) madvise((void*)first, last - first, MADV_DONTNEED);
    #endif
        }
        source->clear();
    }

    template <class T> void maskarea_expect(std::vector<T>* items, size_t count) {
        const T* start = items->data() + items->size();
        maskarea_populate(start, start + std::min(count, items->capacity() - items->size()));
    }

    template <class T> inline void maskarea_at_least(std::vector<T>* items, size_t count) {
        if (items->size() < count) items->resize(count);
    }

    inline void maskarea_trim_heap() {
    #ifdef __GLIBC__
        malloc_trim(0);
    #endif
    }

    template <class T> T* maskarea_thread_buffers() {
        static thread_local T buffers;
        return &buffers;
    }
    """
    # Asks for huge pages, where the system has them and the vector is long enough not to waste most of one.
    void reserve "maskarea_reserve"[T](vector[T]* items, size_t count) except + nogil
    # Grows in larger steps than push_back, so that less is copied. Pages that are never written cost nothing.
    void push "maskarea_push"[T](vector[T]* items, T item) except + nogil
    # Leaves room for more after many, so that the next push does not copy them all.
    void extend "maskarea_extend"[T](vector[T]* items, const T* more, size_t count) except + nogil
    # Moves all items to the end of another vector. Their pages are given back as it goes, so few are held twice.
    void drain "maskarea_drain"[T](vector[T]* source, vector[T]* target) except + nogil
    # For room that `count` more items are about to fill.
    void expect "maskarea_expect"[T](vector[T]* items, size_t count) nogil
    # Drops the items from `count` on, and gives their memory back without moving the others.
    void shorten "maskarea_shorten"[T](vector[T]* items, size_t count) except + nogil
    # For a buffer that is used again and again: it never shrinks, so nothing is zeroed twice.
    void at_least "maskarea_at_least"[T](vector[T]* items, size_t count) except + nogil
    void trim_heap "maskarea_trim_heap"() nogil
    # The calling thread's own T, which lives as long as the thread. One tile leaves its memory there for the next.
    T* thread_buffers "maskarea_thread_buffers"[T]() except + nogil
