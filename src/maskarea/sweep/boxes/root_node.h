// The root node of the two trees in AVX2 registers, for a band whose live segments all fit that node.
//
// In a node in memory, each insertion and deletion takes a branch that cannot be predicted. Here none does.
// Other bands, and all bands on other processors, go through trees/segments/btree.pxd with the same results.

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace root_node {

const int MOST_LIVE = 32;
const int64_t HIGHEST = 1 << 14;  // an endpoint has 16 bits

// The events of one band, as events.pxd describes them.
struct Band {
    const uint64_t* keys;
    size_t count;
    const int64_t* boxes;  // x1, y1, x2, y2
    int index_bits;
    int64_t floor, height;
    int depth;  // the most segments that are live at once
};

// A union-find of the boxes that have started. A box that meets a live one when it starts joins that one's set.
struct Sets {
    int32_t* of_box;  // -1 until it starts
    int32_t* parents;
    __int128* areas;
    int32_t count;
    uint8_t* slots;  // by box: where it is in the root
    void (*unite)(int32_t* parents, int32_t a, int32_t b);
};

#if defined(__x86_64__) && defined(__GNUC__)
}
#include <immintrin.h>
namespace root_node {

#define ROOT_LOOP __attribute__((target("avx2,bmi,bmi2"))) inline
#define ROOT_STEP __attribute__((target("avx2,bmi,bmi2"), always_inline)) inline

inline bool available() { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"); }

ROOT_STEP uint32_t bits_of(__m256i lanes) { return _mm256_movemask_ps(_mm256_castsi256_ps(lanes)); }

// A box starts or ends. Its segment counts from the band's floor.
struct Update {
    uint32_t box, ends, low, high;
    int64_t x;

    ROOT_STEP Update(const Band& band, size_t position) {
        __builtin_prefetch(band.boxes + 4 * _bzhi_u64(band.keys[position + 8], band.index_bits));
        box = _bzhi_u64(band.keys[position], band.index_bits), ends = band.keys[position] >> band.index_bits & 1;
        const int64_t* sides = band.boxes + 4 * size_t(box);
        low = std::max<int64_t>(sides[1] - band.floor, 0), high = std::min(sides[3] - band.floor, band.height);
        x = sides[2 * ends];
    }
};

// The measure tree's root, for 8 N segments. A register has left endpoints in one half and right ones in the other,
// each in ascending order and followed by INT16_MAX. The measure is the sum of high[i] - max(low[i], high[i - 1]).
template <int N> struct Measure {
    __m256i ends[N];
    int32_t covered = 0;

    ROOT_STEP Measure() {
        for (int i = 0; i < N; ++i) ends[i] = _mm256_set1_epi16(INT16_MAX);
    }

    // Inserts or deletes a segment, and returns what that adds to the measure.
    ROOT_STEP int32_t apply(const Update& update) {
        const __m256i halves = _mm256_setr_m128i(_mm_set1_epi16(0x0100), _mm_set1_epi16(0x0302));
        const __m256i value = _mm256_shuffle_epi8(_mm256_set1_epi32(update.low | update.high << 16), halves);
        const __m256i deleting = _mm256_set1_epi32(-update.ends);
        __m256i before = _mm256_setzero_si256();
        __m128i highs_before = _mm_setzero_si128(), sum = highs_before;
        for (int i = 0; i < N; ++i) {
            const __m256i own = ends[i], after = i + 1 < N ? ends[i + 1] : _mm256_set1_epi16(INT16_MAX);
            const __m256i opened = _mm256_alignr_epi8(own, before, 14), closed = _mm256_alignr_epi8(after, own, 2);
            const __m256i moved = _mm256_max_epi16(_mm256_blendv_epi8(opened, closed, deleting), value);
            ends[i] = _mm256_blendv_epi8(moved, own, _mm256_cmpgt_epi16(value, own)), before = own;
            const __m128i lows = _mm256_castsi256_si128(ends[i]), highs = _mm256_extracti128_si256(ends[i], 1);
            sum = _mm_add_epi16(sum, _mm_sub_epi16(highs, _mm_max_epi16(lows, _mm_alignr_epi8(highs, highs_before, 14))));
            highs_before = highs;
        }
        // No sum passes 16 bits, so one product adds up four lanes.
        const uint64_t four = _mm_cvtsi128_si64(_mm_add_epi16(sum, _mm_unpackhi_epi64(sum, sum)));
        const int32_t growth = int32_t(four * 0x0001000100010001 >> 48) - covered;
        covered += growth;
        return growth;
    }
};

// The stabbing tree's root. A slot has a segment as (low, -high), so one comparison tests both its endpoints.
template <int N> struct Stabbing {
    __m256i segments[N] = {}, sets[N] = {};

    // A bit for each slot whose segment has a point in [low, high].
    ROOT_STEP uint32_t stab(uint32_t low, uint32_t high) const {
        const __m256i limits = _mm256_set1_epi32(high | -low << 16);
        uint32_t met = 0;
        for (int i = 0; i < N; ++i)
            met |= bits_of(_mm256_cmpeq_epi32(_mm256_cmpgt_epi16(segments[i], limits), _mm256_setzero_si256())) << 8 * i;
        return met;
    }

    ROOT_STEP uint32_t in_set(int32_t set) const {
        uint32_t found = 0;
        for (int i = 0; i < N; ++i) found |= bits_of(_mm256_cmpeq_epi32(sets[i], _mm256_set1_epi32(set))) << 8 * i;
        return found;
    }

    ROOT_STEP void put(int slot, const Update& update, int32_t set) {
        for (int i = 0; i < N; ++i) {
            const __m256i slots = _mm256_add_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_set1_epi32(8 * i));
            const __m256i own = _mm256_cmpeq_epi32(slots, _mm256_set1_epi32(slot));
            segments[i] = _mm256_blendv_epi8(segments[i], _mm256_set1_epi32(update.low | -update.high << 16), own);
            sets[i] = _mm256_blendv_epi8(sets[i], _mm256_set1_epi32(set), own);
        }
    }
};

template <int N> ROOT_LOOP void measure(const Band band, __int128* area, __int128* edges) {
    Measure<N> root;
    uint64_t covered = 0, changes = 0;
    for (size_t position = 0; position < band.count; ++position) {
        const Update update(band, position);
        const int64_t growth = root.apply(update);
        covered -= uint64_t(growth) * update.x;  // the terms may wrap, but their sum does not
        changes += std::max(growth, -growth);
    }
    *area += covered, *edges += changes;
}

template <int N, bool CORNER> ROOT_LOOP void join(const Band band, Sets* shared) {
    const Sets sets = *shared;
    Measure<N> measure;
    Stabbing<N> root;
    int32_t slot_sets[MOST_LIVE + 1], count = sets.count;
    uint32_t slot_boxes[MOST_LIVE], live = 0;
    for (size_t position = 0; position < band.count; ++position) {
        const Update update(band, position);
        uint32_t met = root.stab(update.low, update.high) & live & (update.ends - 1);
        for (uint32_t grazed = CORNER ? 0 : met & ~root.stab(update.low + 1, update.high - 1); grazed; grazed &= grazed - 1)
            if (band.boxes[4 * size_t(slot_boxes[_tzcnt_u32(grazed)]) + 2] == update.x) met ^= _blsi_u32(grazed);
        // A new set is laid ready in any case. A box takes it if it has none and meets none.
        slot_sets[MOST_LIVE] = sets.parents[count] = count, sets.areas[count] = 0;
        const int32_t known = sets.of_box[update.box], first = slot_sets[_tzcnt_u32(met)];
        const int32_t set = sets.of_box[update.box] = known ^ ((known ^ first) & known >> 31);
        count += set == count;
        for (met &= ~root.in_set(set); met; met &= ~root.in_set(slot_sets[_tzcnt_u32(met)]))
            sets.unite(sets.parents, set, slot_sets[_tzcnt_u32(met)]);
        const int slot = (sets.slots[update.box] & -update.ends) | (_tzcnt_u32(~live) & (update.ends - 1));
        root.put(slot, update, set);
        live ^= 1u << slot, sets.slots[update.box] = slot, slot_sets[slot] = set, slot_boxes[slot] = update.box;
        sets.areas[set] -= __int128(measure.apply(update)) * update.x;
    }
    shared->count = count;
}

inline void measure_band(const Band& band, __int128* area, __int128* edges) {
    (band.depth <= 8 ? measure<1> : band.depth <= 16 ? measure<2> : measure<4>)(band, area, edges);
}

inline void join_band(const Band& band, bool corner, Sets* sets) {
    if (corner) (band.depth <= 8 ? join<1, true> : band.depth <= 16 ? join<2, true> : join<4, true>)(band, sets);
    else (band.depth <= 8 ? join<1, false> : band.depth <= 16 ? join<2, false> : join<4, false>)(band, sets);
}

#else

inline bool available() { return false; }
inline void measure_band(const Band&, __int128*, __int128*) {}
inline void join_band(const Band&, bool, Sets*) {}

#endif

}  // namespace root_node
