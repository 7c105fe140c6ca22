// The root node of a sweep's trees in AVX2 registers, for a band whose live boxes all fit that node.
//
// In a node, each update takes a branch that cannot be predicted. Here none does. The low ends and the high ends are
// sorted apart from each other: the covered length is then the sum of high[i] - max(low[i], high[i - 1]).
// Other processors use the trees for every band, with the same results.

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace root_lanes {

// The events of one band, as events.pxd describes them, and where the results go.
struct Band {
    const uint64_t* keys;
    size_t count;
    const int64_t* boxes;  // x1, y1, x2, y2
    int index_bits;
    int64_t floor, height;
    __int128 area, edges;  // added to, if `shares` is null
    __int128* shares;      // by box: what it adds to its piece's area
    uint8_t* slots;        // by box: scratch
    int32_t* pairs;        // of boxes that touch; needs room for `depth` pairs for each box that starts, and one more
    size_t pair_count;
};

#if defined(__x86_64__) && defined(__GNUC__)
}
#include <immintrin.h>
namespace root_lanes {

#define ROOT_LANES_INLINE __attribute__((target("avx2"), always_inline)) inline

inline bool available() { return __builtin_cpu_supports("avx2"); }

// How a sorted row moves to open a gap, or to close one.
struct Shift {
    __m256i from;     // the lane that each lane takes
    __m256i outer;    // the lane that takes from the next register
    __m256i closing;  // all ones, or none
};

ROOT_LANES_INLINE Shift shift_for(int closing) {
    alignas(32) static const int32_t SHIFTS[2][3][8] = {
        {{7, 0, 1, 2, 3, 4, 5, 6}, {-1}, {0}},
        {{1, 2, 3, 4, 5, 6, 7, 0}, {0, 0, 0, 0, 0, 0, 0, -1}, {-1, -1, -1, -1, -1, -1, -1, -1}},
    };
    const __m256i* row = reinterpret_cast<const __m256i*>(SHIFTS[closing]);
    return {row[0], row[1], row[2]};
}

// Unused lanes hold INT32_MAX, and no value is negative.
template <int N> ROOT_LANES_INLINE void shifted(const __m256i* row, Shift shift, __m256i* out) {
    __m256i turned[N + 2];
    turned[0] = _mm256_setzero_si256();
    turned[N + 1] = _mm256_set1_epi32(INT32_MAX);
    for (int i = 0; i < N; ++i) turned[i + 1] = _mm256_permutevar8x32_epi32(row[i], shift.from);
    for (int i = 0; i < N; ++i) {
        __m256i beside = _mm256_blendv_epi8(turned[i], turned[i + 2], shift.closing);
        out[i] = _mm256_blendv_epi8(turned[i + 1], beside, shift.outer);
    }
}

// Inserts a value into a sorted row, or removes it.
template <int N> ROOT_LANES_INLINE void update(__m256i* row, __m256i value, Shift shift) {
    __m256i moved[N];
    shifted<N>(row, shift, moved);
    for (int i = 0; i < N; ++i)
        row[i] = _mm256_blendv_epi8(_mm256_max_epi32(moved[i], value), row[i], _mm256_cmpgt_epi32(value, row[i]));
}

template <int N> ROOT_LANES_INLINE int32_t covered_length(const __m256i* lows, const __m256i* highs) {
    __m256i before[N], sum = _mm256_setzero_si256();
    shifted<N>(highs, shift_for(0), before);
    for (int i = 0; i < N; ++i)
        sum = _mm256_add_epi32(sum, _mm256_sub_epi32(highs[i], _mm256_max_epi32(lows[i], before[i])));
    __m128i half = _mm_add_epi32(_mm256_castsi256_si128(sum), _mm256_extracti128_si256(sum, 1));
    half = _mm_add_epi32(half, _mm_shuffle_epi32(half, 0x4E));
    return _mm_cvtsi128_si32(_mm_add_epi32(half, _mm_shuffle_epi32(half, 0xB1)));
}

// Puts a y range in a slot, and returns a bit for each slot whose range it meets.
template <int N> ROOT_LANES_INLINE uint32_t meet(__m256i* lows, __m256i* highs, __m256i low, __m256i high, int slot) {
    uint32_t apart = 0;
    for (int i = 0; i < N; ++i) {
        __m256i misses = _mm256_or_si256(_mm256_cmpgt_epi32(low, highs[i]), _mm256_cmpgt_epi32(lows[i], high));
        __m256i own = _mm256_cmpeq_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_set1_epi32(slot - 8 * i));
        apart |= uint32_t(_mm256_movemask_ps(_mm256_castsi256_ps(misses))) << 8 * i;
        lows[i] = _mm256_blendv_epi8(lows[i], low, own);
        highs[i] = _mm256_blendv_epi8(highs[i], high, own);
    }
    return ~apart;
}

template <int N, bool PIECES> __attribute__((target("avx2"))) void sweep(Band* out) {
    const Band band = *out;
    __m256i lows[N], highs[N], slot_lows[N], slot_highs[N];
    for (int i = 0; i < N; ++i) lows[i] = highs[i] = slot_lows[i] = slot_highs[i] = _mm256_set1_epi32(INT32_MAX);
    const uint64_t index_mask = (uint64_t(1) << band.index_bits) - 1;
    int32_t in_slot[33] = {}, covered = 0, *pair = band.pairs;
    uint64_t live = 0, edges = 0;
    __int128 area = 0;
    for (size_t position = 0; position < band.count; ++position) {
        const int32_t index = band.keys[position] & index_mask, ends = band.keys[position] >> band.index_bits & 1;
        const int64_t* box = band.boxes + 4 * size_t(index);
        __builtin_prefetch(band.boxes + 4 * (band.keys[position + 8] & index_mask));  // there are always 8 more keys
        const __m256i low = _mm256_set1_epi32(std::max<int64_t>(box[1] - band.floor, 0));
        const __m256i high = _mm256_set1_epi32(std::min<int64_t>(box[3] - band.floor, band.height));
        update<N>(lows, low, shift_for(ends));
        update<N>(highs, high, shift_for(ends));
        const int64_t growth = covered_length<N>(lows, highs) - covered;
        covered += growth;
        if (!PIECES) {
            area -= __int128(growth) * box[2 * ends];
            edges += std::max(growth, -growth);
            continue;
        }
        band.shares[index] -= __int128(growth) * box[2 * ends];
        const int slot = (band.slots[index] & -ends) | (__builtin_ctzll(~live) & (ends - 1));
        uint64_t met = meet<N>(slot_lows, slot_highs, low, high, slot) & live & uint32_t(ends - 1);
        live ^= uint64_t(1) << slot;
        band.slots[index] = slot;
        in_slot[slot] = index;
        do {  // the first pair is written in any case, and kept only if there is one
            pair[0] = in_slot[__builtin_ctzll(met | uint64_t(1) << 32)];
            pair[1] = index;
            pair += 2 * (met != 0);
        } while (met &= met - 1);
    }
    out->area += area;
    out->edges += edges;
    out->pair_count = (pair - band.pairs) / 2;
}

// `depth` is the most boxes that are live at once: 32 at most. The band must be under 2^31 high.
inline void sweep_band(Band* band, int depth) {
    if (band->shares) (depth <= 8 ? sweep<1, true> : depth <= 16 ? sweep<2, true> : sweep<4, true>)(band);
    else (depth <= 8 ? sweep<1, false> : depth <= 16 ? sweep<2, false> : sweep<4, false>)(band);
}

#else

inline bool available() { return false; }
inline void sweep_band(Band*, int) {}

#endif

}  // namespace root_lanes
