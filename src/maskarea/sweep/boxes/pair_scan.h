// The inner loop of pair_scan.pxi: each entry against the later ones up to its end, eight at a time.
//
// It only notes which lanes meet. Writing the pairs here would make each store's address wait for the comparisons.

#include <cstddef>
#include <cstdint>

namespace pair_scan {

const int LANES = 8;
const size_t STEPS = 512;  // after which the scan pauses

// A column for each field. Each can be read LANES beyond the last entry.
struct Entries {
    int32_t *x1, *y1, *x2, *y2;
    int32_t* tagged;  // the box's index, and tags. Entries that share a tag are no pair.
    int32_t* ends;
    int32_t tags;
    size_t count;
};

// Bit k of a step's mask says that `entry` meets the entry `first` + k.
struct Step {
    uint32_t entry, first;
};

struct Notes {
    Step* steps;
    uint8_t* masks;
    size_t count;
};

template <int (*missed)(const Entries&, size_t, size_t)>
__attribute__((always_inline)) inline size_t scan_by(const Entries all, size_t at, Notes* out) {
    Notes notes = {out->steps, out->masks, 0};
    for (; at < all.count && notes.count < STEPS; ++at) {
        size_t first = at + 1, end = all.ends[at];
        do {
            const size_t lanes = end - first < LANES ? end - first : LANES;
            notes.steps[notes.count] = {uint32_t(at), uint32_t(first)};
            notes.masks[notes.count++] = ~missed(all, at, first) & ((1 << lanes) - 1);
        } while ((first += LANES) < end);
    }
    out->count = notes.count;
    return at;
}

inline int missed_singly(const Entries& all, size_t own, size_t first) {
    int mask = 0;
    for (size_t at = first; at < first + LANES; ++at) {
        const int32_t across = (all.x2[own] - all.x1[at]) | (all.x2[at] - all.x1[own]);
        const int32_t up = (all.y2[own] - all.y1[at]) | (all.y2[at] - all.y1[own]);
        mask |= ((across | up | -(all.tagged[at] & all.tagged[own] & all.tags)) < 0) << (at - first);
    }
    return mask;
}

// These two take the entries from one on, and return the one at which they paused.
inline size_t scan_singly(const Entries& all, size_t at, Notes* notes) {
    return scan_by<missed_singly>(all, at, notes);
}

#if defined(__x86_64__) && defined(__GNUC__)
}
#include <immintrin.h>
namespace pair_scan {

typedef int32_t Eight __attribute__((vector_size(32), aligned(4)));

inline bool available() { return __builtin_cpu_supports("avx2"); }

__attribute__((target("avx2"))) inline int missed_in_lanes(const Entries& all, size_t own, size_t first) {
    const Eight across = (all.x2[own] - *(Eight*)(all.x1 + first)) | (*(Eight*)(all.x2 + first) - all.x1[own]);
    const Eight up = (all.y2[own] - *(Eight*)(all.y1 + first)) | (*(Eight*)(all.y2 + first) - all.y1[own]);
    return _mm256_movemask_ps((__m256)(across | up | -(*(Eight*)(all.tagged + first) & (all.tagged[own] & all.tags))));
}

__attribute__((target("avx2"), flatten)) inline size_t scan_in_lanes(const Entries& all, size_t at, Notes* notes) {
    return scan_by<missed_in_lanes>(all, at, notes);
}

#else

inline bool available() { return false; }
inline size_t scan_in_lanes(const Entries& all, size_t at, Notes* notes) { return scan_singly(all, at, notes); }

#endif

}  // namespace pair_scan
