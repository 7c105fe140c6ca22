// The code of growing.pxd, which says what each function is for.

#pragma once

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

namespace growing {

const uintptr_t HUGE_PAGE = 2 << 20;

// One call for many pages takes half the time of a fault for each.
inline void populate(const void* start, const void* end) {
#ifdef MADV_POPULATE_WRITE
    uintptr_t first = (uintptr_t)start & -uintptr_t(4096);
    if ((uintptr_t)end >= first + (32 << 10)) madvise((void*)first, (uintptr_t)end - first, MADV_POPULATE_WRITE);
#endif
}

template <class T> void reserve(std::vector<T>* items, size_t count) {
    if (count <= items->capacity()) return;
    std::vector<T> larger;
    larger.reserve(count);
#ifdef MADV_HUGEPAGE
    uintptr_t start = ((uintptr_t)larger.data() + HUGE_PAGE - 1) & -HUGE_PAGE;
    uintptr_t end = (uintptr_t)(larger.data() + count) & -HUGE_PAGE;
    if (start < end && (items->empty() || items->size() * sizeof(T) >= 4 * HUGE_PAGE))
        madvise((void*)start, end - start, MADV_HUGEPAGE);
#endif
    populate(larger.data(), larger.data() + items->size());
    larger.insert(larger.end(), items->begin(), items->end());
    items->swap(larger);
}

template <class T> void shorten(std::vector<T>* items, size_t count) {
#ifdef __linux__
    uintptr_t start = ((uintptr_t)(items->data() + count) + HUGE_PAGE - 1) & -HUGE_PAGE;
    uintptr_t end = (uintptr_t)(items->data() + items->capacity()) & -HUGE_PAGE;
    // A short tail is soon used again, and would have to be zeroed again.
    if (start + 4 * HUGE_PAGE <= end) madvise((void*)start, end - start, MADV_DONTNEED);
#endif
    items->resize(count);
}

template <class T> __attribute__((noinline)) void grow(std::vector<T>* items, size_t more) {
    size_t size = items->size(), bytes = size * sizeof(T);
    size_t factor = 64 << 10 <= bytes && bytes < 128 << 20 ? 4 : 2;
    struct rlimit addresses;
    if (size + more <= items->capacity()) return;
    // Under `ulimit -v`, pages that are never written count too.
    if (1 << 20 <= bytes && getrlimit(RLIMIT_AS, &addresses) == 0 && addresses.rlim_cur == RLIM_INFINITY)
        factor = bytes < 8 << 20 ? 16 : bytes < 32 << 20 ? 64 : bytes < 512 << 20 ? 4 : 2;
    try {
        reserve(items, std::max(size * factor, size + more));
    } catch (const std::bad_alloc&) {
        reserve(items, size + size / 2 + more);
    }
}

template <class T> inline void push(std::vector<T>* items, T item) {
    if (items->size() == items->capacity()) grow(items, 1);
    const size_t STRIDE = 4096;  // items
    if (items->size() % STRIDE == 0 && items->size())
        populate(
            items->data() + items->size(), items->data() + std::min(items->size() + STRIDE, items->capacity())
        );
    // push_back would pass the item by address if it had to grow. That sends it through the stack, and stalls.
    if (items->size() == items->capacity()) __builtin_unreachable();
    items->push_back(item);
}

template <class T> void extend(std::vector<T>* items, const T* more, size_t count) {
    size_t size = items->size() + count;
    if (size > items->capacity() && size * sizeof(T) >= 64 << 10) reserve(items, size + size / 2);
    items->insert(items->end(), more, more + count);
}

template <class T> void drain(std::vector<T>* source, std::vector<T>* target) {
    const size_t SLICE = (8 << 20) / sizeof(T);
    grow(target, source->size());
    for (size_t done = 0; done < source->size(); done += SLICE) {
        const T *start = source->data() + done, *end = start + std::min(SLICE, source->size() - done);
        populate(target->data() + target->size(), target->data() + target->size() + (end - start));
        target->insert(target->end(), start, end);
#ifdef __linux__
            uintptr_t first = std::max((uintptr_t)start, (uintptr_t)source->data() + HUGE_PAGE - 1) & -HUGE_PAGE;
        uintptr_t last = (uintptr_t)end & -HUGE_PAGE;
        if (first < last) madvise((void*)first, last - first, MADV_DONTNEED);
#endif
    }
    source->clear();
}

template <class T> void expect(std::vector<T>* items, size_t count) {
    const T* start = items->data() + items->size();
    populate(start, start + std::min(count, items->capacity() - items->size()));
}

template <class T> inline void at_least(std::vector<T>* items, size_t count) {
    if (items->size() < count) items->resize(count);
}

inline void trim_heap() {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

inline void limit_arenas(int count) {
#ifdef __GLIBC__
    mallopt(M_ARENA_MAX, count);
#endif
}

template <class T> T* thread_buffers() {
    static thread_local T buffers;
    return &buffers;
}

}  // namespace growing
