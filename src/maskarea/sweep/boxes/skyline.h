// The loops of skyline.pxi that need AVX2. Other processors use the trees throughout, with the same results.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace skyline {

// A box's sides, counted from the first box's corner. `lay_rows` makes them x1, x2, first row and end row.
struct Bar {
    int32_t sides[4];
};

struct BarTotals {
    int32_t least[4], most[4], bits[4];  // by side; `bits` are those set in any box
    int64_t sums[4];
};

// Row 0 lies below all boxes, and LANES more rows lie above them.
struct Rows {
    const int32_t* heights;
    int32_t* reaches;  // the greatest x2 so far, or -1
    int32_t* owners;   // a box of the piece that reaches that far
};

struct Order {
    const Bar* bars;
    const uint64_t* keys;  // by x1. The low half is a bar's index, and LANES more can be read.
    size_t count;
};

typedef void (*Unite)(int32_t* parents, int32_t a, int32_t b);

const int LANES = 8;

#if defined(__x86_64__) && defined(__GNUC__)
}
#include <immintrin.h>
namespace skyline {

#define SKYLINE_LOOP __attribute__((target("avx2,popcnt"))) inline
#define SKYLINE_STEP __attribute__((target("avx2,popcnt"), always_inline)) inline

inline bool available() { return __builtin_cpu_supports("avx2"); }

SKYLINE_STEP __m256i load(const void* from) { return _mm256_loadu_si256(static_cast<const __m256i*>(from)); }
SKYLINE_STEP void store(void* to, __m256i value) { _mm256_storeu_si256(static_cast<__m256i*>(to), value); }
SKYLINE_STEP __m256i all(int32_t value) { return _mm256_set1_epi32(value); }
SKYLINE_STEP int bits_of(__m256i lanes) { return _mm256_movemask_ps(_mm256_castsi256_ps(lanes)); }
SKYLINE_STEP __m256i above(__m256i a, __m256i b) { return _mm256_cmpgt_epi32(a, b); }
SKYLINE_STEP __m256i greater(__m256i a, __m256i b) { return _mm256_max_epi32(a, b); }
SKYLINE_STEP __m256i apart(__m256i a, __m256i b) { return _mm256_abs_epi32(_mm256_sub_epi32(a, b)); }

SKYLINE_STEP __m256i numbers_from(int32_t first) {
    return _mm256_add_epi32(all(first), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}

// Four sums of two products each, in 64 bits.
SKYLINE_STEP __m256i products(__m256i a, __m256i b) {
    return _mm256_mul_epi32(a, b) + _mm256_mul_epi32(_mm256_srli_epi64(a, 32), _mm256_srli_epi64(b, 32));
}

SKYLINE_STEP int64_t total(__m256i sums) {
    const __m128i half = _mm256_castsi256_si128(sums) + _mm256_extracti128_si256(sums, 1);
    return half[0] + half[1];
}

// False if a side is 2^28 or more from the first box. Below that, no sum here can overflow.
SKYLINE_LOOP bool narrow(const int64_t* boxes, size_t count, Bar* bars, BarTotals* totals) {
    const __m256i origin = _mm256_setr_epi64x(boxes[0], boxes[1], boxes[0], boxes[1]);
    const __m256i low_halves = _mm256_setr_epi32(0, 2, 4, 6, 0, 2, 4, 6);
    __m256i sums = _mm256_setzero_si256(), reach = sums;
    __m128i least = _mm_set1_epi32(INT32_MAX), most = _mm_set1_epi32(INT32_MIN), bits = _mm_setzero_si128();
    for (size_t index = 0; index < count; ++index) {
        const __m256i box = load(boxes + 4 * index) - origin;
        const __m128i bar = _mm256_castsi256_si128(_mm256_permutevar8x32_epi32(box, low_halves));
        _mm_storeu_si128(reinterpret_cast<__m128i*>(bars + index), bar);
        least = _mm_min_epi32(least, bar), most = _mm_max_epi32(most, bar), bits |= bar;
        sums = _mm256_add_epi64(sums, box), reach |= box + _mm256_set1_epi64x(1 << 28);
    }
    _mm_storeu_si128(reinterpret_cast<__m128i*>(totals->least), least);
    _mm_storeu_si128(reinterpret_cast<__m128i*>(totals->most), most);
    _mm_storeu_si128(reinterpret_cast<__m128i*>(totals->bits), bits);
    store(totals->sums, sums);
    return _mm256_testz_si256(reach, _mm256_set1_epi64x(-(1 << 29)));
}

// How many marks come before one in a bitmap. `counts` has that for the start of each word.
SKYLINE_STEP int32_t rank(const uint64_t* marks, const int32_t* counts, uint32_t at) {
    return counts[at >> 6] + __builtin_popcountll(marks[at >> 6] & ((uint64_t(1) << (at & 63)) - 1));
}

SKYLINE_LOOP void rank_sides(
    Bar* bars, size_t count, int across, int32_t origin, int shift, const uint64_t* marks, const int32_t* counts
) {
    for (int32_t* side = bars->sides + across; count--; side += 4) {
        side[0] = rank(marks, counts, (side[0] - origin) >> shift);
        side[2] = rank(marks, counts, (side[2] - origin) >> shift);
    }
}

// One box, in every lane.
struct Painter {
    __m256i x1, x2, low, high;
    int32_t left, first_row, end_row;

    SKYLINE_STEP Painter(const Order& order, size_t position) {
        const int32_t* sides = order.bars[uint32_t(order.keys[position])].sides;
        __builtin_prefetch(order.bars + uint32_t(order.keys[position + LANES]));
        x1 = all(left = sides[0]), x2 = all(sides[1]), low = all(first_row = sides[2]), high = all(end_row = sides[3]);
    }

    SKYLINE_STEP __m256i extended(__m256i reaches, __m256i covered) const {
        return _mm256_blendv_epi8(reaches, greater(reaches, x2), covered);
    }

    // Extends the reaches of the lanes in `covered`, and returns the area that this adds.
    SKYLINE_STEP __m256i paint(const Rows& rows, int32_t row, __m256i reaches, __m256i covered) const {
        const __m256i start = greater(reaches, x1), end = extended(reaches, covered);
        store(rows.reaches + row, end);
        return products(_mm256_sub_epi32(greater(end, start), start), load(rows.heights + row));
    }

    // What the box will add to the perimeter. Beyond x1, two rows have an edge between their two reaches.
    SKYLINE_STEP __m256i new_edges(const Rows& rows) const {
        __m256i edges = _mm256_setzero_si256();
        for (int32_t row = first_row; row <= end_row; row += LANES) {
            const __m256i number = numbers_from(row), covered = above(high, number);
            const __m256i covered_below = _mm256_andnot_si256(above(number, high), above(number, low));
            const __m256i reaches = load(rows.reaches + row), own = greater(reaches, x1);
            const __m256i below = greater(load(rows.reaches + row - 1), x1);
            const __m256i after = apart(greater(own, x2 & covered), greater(below, x2 & covered_below));
            const __m256i new_run = load(rows.heights + row) & covered & above(x1, reaches);
            edges += products(_mm256_sub_epi32(after, apart(own, below)), all(1)) + products(new_run, all(2));
        }
        return edges;
    }

    // The rows that touch it: its own if they reach x1, and the two next to it if they reach past `beside`.
    SKYLINE_STEP __m256i touched(__m256i number, __m256i reaches, __m256i covered, __m256i beside) const {
        const __m256i passed = _mm256_blendv_epi8(beside, _mm256_sub_epi32(x1, all(1)), covered);
        return _mm256_andnot_si256(above(number, high), above(reaches, passed));
    }

    SKYLINE_STEP __m256i covers(__m256i number) const {
        return _mm256_andnot_si256(above(low, number), above(high, number));
    }
};

SKYLINE_LOOP int64_t sweep_area(Order order, Rows rows, int64_t* perimeter) {
    __m256i area = _mm256_setzero_si256(), edges = area;
    for (size_t position = 0; position < order.count; ++position) {
        const Painter box(order, position);
        if (perimeter) edges += box.new_edges(rows);
        int32_t row = box.first_row;
        do area += box.paint(rows, row, load(rows.reaches + row), above(box.high, numbers_from(row)));
        while ((row += LANES) < box.end_row);
    }
    if (perimeter) *perimeter = total(edges);
    return total(area);
}

// Boxes are known by their positions in the order. Each gets a parent in a union-find, and the area that it added.
// `runs` goes by a box's index, and has how many stretches of rows it touched.
// Unless corners join, `cornered` gets each box and the owner of a row that ends at its corner. Returns how many pairs.
SKYLINE_LOOP size_t sweep_pieces(
    Order order, Rows rows, bool corner, int32_t* parents, int64_t* shares, int32_t* runs, int32_t* cornered, Unite unite
) {
    size_t corners = 0;
    for (size_t position = 0; position < order.count; ++position) {
        const Painter box(order, position);
        if (!corner) {
            for (const int32_t row : {box.first_row - 1, box.end_row}) {
                cornered[2 * corners] = position, cornered[2 * corners + 1] = rows.owners[row];
                corners += rows.reaches[row] == box.left;
            }
        }
        const __m256i beside = _mm256_sub_epi32(box.x1, all(corner));
        // The box takes the least owner that it touches. Most touch no other, and so need no union.
        __m256i owner = all(position), area = _mm256_setzero_si256();
        int32_t row = box.first_row - 1;
        do {
            const __m256i number = numbers_from(row);
            const __m256i touched = box.touched(number, load(rows.reaches + row), box.covers(number), beside);
            owner = _mm256_min_epi32(owner, _mm256_blendv_epi8(owner, load(rows.owners + row), touched));
        } while ((row += LANES) <= box.end_row);
        owner = _mm256_min_epi32(owner, _mm256_permute2x128_si256(owner, owner, 1));
        owner = _mm256_min_epi32(owner, _mm256_shuffle_epi32(owner, 0x4E));
        owner = _mm256_min_epi32(owner, _mm256_shuffle_epi32(owner, 0xB1));
        const int32_t parent = parents[position] = _mm256_cvtsi256_si32(owner);
        int32_t starts = 0, met = 0;
        row = box.first_row - 1;
        do {
            const __m256i number = numbers_from(row), covered = box.covers(number);
            const __m256i reaches = load(rows.reaches + row), owners = load(rows.owners + row);
            const __m256i touched = box.touched(number, reaches, covered, beside);
            met = bits_of(touched) << 1 | met >> LANES;  // bit 0 is the row before
            starts += __builtin_popcount(met >> 1 & ~met);
            __m256i others = _mm256_andnot_si256(_mm256_cmpeq_epi32(owners, owner), touched);
            while (const int lanes = bits_of(others)) {
                const int32_t other = rows.owners[row + __builtin_ctz(lanes)];
                unite(parents, parent, other);
                others = _mm256_andnot_si256(_mm256_cmpeq_epi32(owners, all(other)), others);
            }
            store(rows.owners + row, _mm256_blendv_epi8(owners, owner, covered | touched));
            area += box.paint(rows, row, reaches, covered);
        } while ((row += LANES) <= box.end_row);
        shares[position] = total(area), runs[uint32_t(order.keys[position])] = starts;
    }
    return corners;
}

// Adds a bare stretch, and voids the sides that it goes on from. `ends` has a side that ends at each row's bottom.
template <class Side> SKYLINE_STEP void add_side(std::vector<Side>* sides, int32_t* ends, Side side) {
    Side &below = (*sides)[ends[side.low]], &beyond = (*sides)[ends[side.high]];
    if (below.x == side.x && below.high == side.low) side.low = below.low, below.x = -1;
    if (beyond.x == side.x && beyond.low == side.high) side.high = beyond.high, beyond.x = -1;
    ends[side.low] = ends[side.high] = sides->size();
    sides->push_back(side);
}

// The left sides of the union. The owners start at 0, and serve as `ends`.
template <class Side> SKYLINE_LOOP void sweep_sides(Order order, Rows rows, std::vector<Side>* sides) {
    sides->assign(1, Side{-1, 0, 0});
    for (size_t position = 0; position < order.count; ++position) {
        const Painter box(order, position);
        int32_t row = box.first_row;
        do {
            const int32_t start = row, end = std::min(start + 64, box.end_row);
            uint64_t bare = 0;
            do {
                const __m256i reaches = load(rows.reaches + row), covered = above(box.high, numbers_from(row));
                bare |= uint64_t(bits_of(covered & above(box.x1, reaches))) << (row - start);
                store(rows.reaches + row, box.extended(reaches, covered));
            } while ((row += LANES) < end);
            while (bare) {
                const uint64_t carried = bare + (bare & -bare);  // to the bit after the lowest run
                const int32_t high = start + (carried ? __builtin_ctzll(carried) : 64);
                add_side(sides, rows.owners, Side{box.left, start + __builtin_ctzll(bare), high});
                bare &= carried;
            }
        } while (row < box.end_row);
    }
}

template <class Box> SKYLINE_STEP void end_stretch(const Rows& rows, int32_t row, std::vector<Box>* stretches) {
    const Box stretch{rows.owners[row], row, rows.reaches[row], row + 1};
    Box* last = stretches->empty() ? nullptr : &stretches->back();
    if (last && last->y2 == row && last->x1 == stretch.x1 && last->x2 == stretch.x2) ++last->y2;
    else stretches->push_back(stretch);
}

// The covered stretches of over `length`; false if they are over `most`. The owners start at 0, and hold their x1.
template <class Box> SKYLINE_LOOP bool sweep_stretches(
    Order order, Rows rows, int32_t row_count, int32_t length, size_t most, std::vector<Box>* stretches
) {
    stretches->clear();
    for (size_t position = 0; position < order.count && stretches->size() <= most; ++position) {
        const Painter box(order, position);
        int32_t row = box.first_row;
        do {
            const __m256i reaches = load(rows.reaches + row), starts = load(rows.owners + row);
            const __m256i covered = above(box.high, numbers_from(row)), bare = covered & above(box.x1, reaches);
            const __m256i is_long = above(_mm256_sub_epi32(reaches, starts), all(length));
            for (int ended = bits_of(bare & is_long); ended; ended &= ended - 1)
                end_stretch(rows, row + __builtin_ctz(ended), stretches);
            store(rows.owners + row, _mm256_blendv_epi8(starts, box.x1, bare));
            store(rows.reaches + row, box.extended(reaches, covered));
        } while ((row += LANES) < box.end_row);
    }
    for (int32_t row = 0; row < row_count; ++row)
        if (rows.reaches[row] - rows.owners[row] > length) end_stretch(rows, row, stretches);
    return stretches->size() <= most;
}

#else

inline bool available() { return false; }
inline bool narrow(const int64_t*, size_t, Bar*, BarTotals*) { return false; }
inline void rank_sides(Bar*, size_t, int, int32_t, int, const uint64_t*, const int32_t*) {}
inline int64_t sweep_area(Order, Rows, int64_t*) { return 0; }
inline size_t sweep_pieces(Order, Rows, bool, int32_t*, int64_t*, int32_t*, int32_t*, Unite) { return 0; }
template <class Side> void sweep_sides(Order, Rows, std::vector<Side>*) {}
template <class Box> bool sweep_stretches(Order, Rows, int32_t, int32_t, size_t, std::vector<Box>*) { return false; }

#endif

}  // namespace skyline
