"""Joins the summaries of two neighbouring tiles, in time linear in their size."""

import math

from maskarea.masks.wants import ENGINE_BITS

from maskarea.base.growing cimport reserve
from maskarea.base.packing cimport Archive
from maskarea.sweep.slanted.runs cimport Position, compare_positions, distance_between, moved_run, whole_position
from maskarea.tiling._native cimport (
    FAR_SIDES, FRACTION_BITS, UNWANTED, FragmentTree, Half, SeamContact, SeamWalk, absorb, add_branch, assign_owners,
    closed_owner, extent, fixed_from_double, half_of, moved_piece, next_contact, no_piece, reaches_side, seam_axis,
    start_seam,
)
from maskarea.trees.union_find cimport number_sets, separate, unite

cdef enum:
    RECENT_AREAS = 64

AREA_UNIT = 4 << FRACTION_BITS  # of the fixed-point areas, in a square database unit

# What the two halves have in common.
cdef struct Seam:
    int axis  # that it is across
    int128 length
    double length_rest
    bint has_contact
    Position low  # of the lowest contact
    Position high


cdef inline double rest_of(double value) noexcept nogil:
    """What `fixed_from_double` leaves out."""
    return value - <double>fixed_from_double(value) / (1 << FRACTION_BITS)


cdef inline int corner_bit(bint right, bint top) noexcept nogil:
    return 1 << (right + 2 * top)


cdef inline const CoverSummary* cover_of(const Half* half) noexcept nogil:
    return <const CoverSummary*>half.summary


cdef SummaryOptions options_for(object wants) except *:
    cdef SummaryOptions options
    least, most, ceiling = wants.keep.min_area, wants.keep.max_area, 1 << 126
    options.engine = ENGINE_BITS[wants.engine]
    options.perimeter = wants.perimeter
    options.pieces = wants.contact is not None
    options.corner = wants.contact == "corner"
    options.drawing = wants.drawing and options.pieces
    options.numbers_only = False
    options.listed = wants.listed
    options.min_area = int128_from_python(min(math.ceil(least * AREA_UNIT), ceiling))
    options.max_area = int128_from_python(ceiling if most is None else min(math.floor(most * AREA_UNIT), ceiling))
    return options


cdef CoverSummary* start_summary(const SummaryOptions* options, PlacedSummary* part, Box window) except NULL nogil:
    part.summary, part.window = static_pointer_cast[Summary, CoverSummary](make_shared[CoverSummary]()), window
    if options.drawing:
        part.summary.get().fragments = make_shared[FragmentTree]()
    return cover_in(part)


cdef void count_bytes(PlacedSummary* part) noexcept nogil:
    """For the cache."""
    cdef CoverSummary* summary = cover_in(part)
    cdef int side
    if summary == NULL:
        return
    summary.extra_bytes = summary.closed.capacity() * sizeof(AreaCount)
    summary.extra_bytes += (summary.open.capacity() + summary.largest.capacity()) * sizeof(PieceTotals)
    for side in range(4):
        summary.extra_bytes += summary.sides[side].capacity() * sizeof(Run)


cdef int transfer_totals(Archive* archive, CoverSummary* summary) except -1:
    """All but the fragments."""
    cdef int side
    archive.transfer(&summary.area)
    archive.transfer(&summary.perimeter)
    archive.transfer(&summary.slanted)
    archive.transfer(&summary.engines)
    archive.transfer(&summary.area_rest)
    archive.transfer(&summary.perimeter_rest)
    archive.transfer(&summary.gapped_corners)
    for side in range(4):
        archive.transfer_all(&summary.sides[side])
    archive.transfer_all(&summary.open)
    archive.transfer_all(&summary.closed)
    archive.transfer(&summary.filtered_out)
    archive.transfer(&summary.holes)
    archive.transfer_all(&summary.largest)
    return 0


cdef bint listed_before(const PieceTotals& a, const PieceTotals& b) noexcept nogil:
    cdef int side
    if a.area != b.area:
        return a.area > b.area
    for side in range(4):
        if a.bounds[side] != b.bounds[side]:
            return a.bounds[side] < b.bounds[side]
    return a.euler > b.euler


cdef int add_tallies(vector[AreaCount]* total, const vector[AreaCount]* more) except -1 nogil:
    """Merge two ascending lists, in each of which an area stands once. It works from the back, in place."""
    cdef size_t here = total.size(), there = more.size(), start = here + there
    cdef bint takes_here, takes_there
    if not there:
        return 0
    reserve(total, start)
    total.resize(start)
    cdef AreaCount* own = total.data()
    cdef const AreaCount* others = more.data()
    cdef int128 area, count
    while here and there:  # which list comes next is a coin toss, so there is no branch on it
        takes_here = own[here - 1].first >= others[there - 1].first
        takes_there = others[there - 1].first >= own[here - 1].first
        area = (own[here - 1].first & -<int128>takes_here) | (others[there - 1].first & -<int128>takes_there)
        count = (own[here - 1].second & -<int128>takes_here) + (others[there - 1].second & -<int128>takes_there)
        start, here, there = start - 1, here - takes_here, there - takes_there
        own[start].first, own[start].second = area, count
    memcpy(<void*>own, others, there * sizeof(AreaCount))
    total.erase(total.begin() + here + there, total.begin() + start)
    return 0


cdef void sort_tallies(vector[AreaCount]* tallies) noexcept nogil:
    """Also add up the counts of each area."""
    cdef AreaCount* own = tallies.data()
    cdef size_t index, kept = 0
    sort(tallies.begin(), tallies.end())
    for index in range(tallies.size()):
        if kept and own[kept - 1].first == own[index].first:
            own[kept - 1].second += own[index].second
        else:
            own[kept] = own[index]
            kept += 1
    tallies.resize(kept)


cdef void count_closed(FragmentTree* tree) noexcept nogil:
    """The tile's own closed pieces come first, then those of each half."""
    cdef int which
    tree.closed_count = tree.pieces.size()
    for which in range(2):
        if tree.branches[which].tree.get() != NULL:
            tree.branches[which].first_closed = tree.closed_count
            tree.closed_count += tree.branches[which].tree.get().closed_count


cdef int close_pieces(
    const SummaryOptions* options, CoverSummary* summary, vector[PieceTotals]* pieces
) except -1 nogil:
    """Keep the pieces that the summary's runs refer to, renumbering the runs, and count the others in."""
    cdef vector[int32_t] owners
    cdef vector[AreaCount] tallies
    cdef size_t recent[RECENT_AREAS]  # most pieces repeat a few areas, which then need no sorting
    cdef size_t index, slot
    cdef int side
    cdef FragmentTree* tree = summary.fragments.get()
    cdef Run* run
    cdef const PieceTotals* piece
    owners.assign(pieces.size(), UNWANTED)
    for side in range(4):
        for index in range(summary.sides[side].size()):
            run = &summary.sides[side][index]
            if owners[run.piece] == UNWANTED:
                owners[run.piece] = summary.open.size()
                summary.open.push_back(pieces[0][run.piece])
            run.piece = owners[run.piece]

    for slot in range(RECENT_AREAS):
        recent[slot] = 0
    for index in range(pieces.size()):
        piece = &pieces[0][index]
        if owners[index] != UNWANTED:
            continue
        if options.numbers_only:
            owners[index] = closed_owner(tree.closed_count)
            tree.closed_count += 1
            continue
        if options.listed:
            summary.holes += 1 - piece.euler
        if not options.min_area <= piece.area <= options.max_area:
            summary.filtered_out += 1
            continue
        slot = (<size_t>(piece.area >> FRACTION_BITS) * 0x9E3779B97F4A7C15ULL >> 32) % RECENT_AREAS
        if recent[slot] < tallies.size() and tallies[recent[slot]].first == piece.area:
            tallies[recent[slot]].second += 1
        else:
            recent[slot] = tallies.size()
            tallies.push_back(AreaCount(piece.area, 1))
        if options.listed:
            summary.largest.push_back(piece[0])
        if options.drawing:
            owners[index] = closed_owner(tree.pieces.size())
            tree.pieces.push_back(piece[0])
    sort_tallies(&tallies)
    add_tallies(&summary.closed, &tallies)

    cdef size_t listed = min(options.listed, summary.largest.size())
    partial_sort(summary.largest.begin(), summary.largest.begin() + listed, summary.largest.end(), &listed_before)
    summary.largest.resize(listed)
    summary.largest.shrink_to_fit()
    if options.drawing:
        assign_owners(tree, owners.data())
        if not options.numbers_only:
            count_closed(tree)
    return 0


cdef void add_totals(CoverSummary* whole, const CoverSummary* part, int128 copies) noexcept nogil:
    """Add the figures that are plain sums."""
    whole.area += copies * part.area
    whole.area_rest += <double>copies * part.area_rest
    whole.perimeter += copies * part.perimeter
    whole.perimeter_rest += <double>copies * part.perimeter_rest
    whole.slanted |= part.slanted
    whole.engines |= part.engines
    whole.filtered_out += copies * part.filtered_out
    whole.holes += copies * part.holes


cdef int add_closed(CoverSummary* whole, const CoverSummary* one, int128 count) except -1 nogil:
    """Add copies of a summary in which nothing is open. Its areas are appended, and its largest pieces left out."""
    cdef size_t index
    add_totals(whole, one, count)
    for index in range(one.closed.size()):
        whole.closed.push_back(AreaCount(one.closed[index].first, count * one.closed[index].second))
    return 0


cdef int add_half(CoverSummary* summary, const Half* half) except -1 nogil:
    """Take over what the join cannot change."""
    cdef const CoverSummary* part = cover_of(half)
    cdef size_t index
    add_totals(summary, part, 1)
    add_tallies(&summary.closed, &part.closed)
    for index in range(part.largest.size()):
        summary.largest.push_back(moved_piece(part.largest[index], half.origin[0], half.origin[1]))
    return 0


cdef int unite_across_seam(
    const SummaryOptions* options, const Half* halves, Seam* seam, int32_t* parents, vector[int32_t]* contacts
) except -1 nogil:
    """Unite the pieces whose runs meet, and list one piece for each such meeting."""
    cdef SeamWalk walk
    cdef SeamContact contact
    cdef double length
    cdef const vector[Run]* before = &cover_of(&halves[0]).sides[seam.axis + FAR_SIDES]
    start_seam(&walk, halves, seam.axis, before, &cover_of(&halves[1]).sides[seam.axis], options.corner)
    while next_contact(&walk, &contact):
        length = distance_between(contact.low, contact.high)
        seam.length += fixed_from_double(length)
        seam.length_rest += rest_of(length)
        seam.low, seam.high = seam.low if seam.has_contact else contact.low, contact.high
        seam.has_contact = True
        if options.pieces:
            unite(parents, contact.first, contact.second)
            contacts.push_back(contact.first)
    return 0


cdef bint is_gapped_at_end(const Half* halves, int axis, bint far) noexcept nogil:
    """Whether a wedge of gap reaches one end of the seam from inside either half."""
    cdef int in_low = corner_bit(far, True) if axis else corner_bit(True, far)
    cdef int in_high = corner_bit(far, False) if axis else corner_bit(False, far)
    return cover_of(&halves[0]).gapped_corners & in_low or cover_of(&halves[1]).gapped_corners & in_high


cdef int gapped_corners_in(const Half* half, Box whole) noexcept nogil:
    """Those of a half that are corners of the whole too."""
    cdef Box part = half.window
    cdef int right, top, bits = 0
    for right in range(2):
        for top in range(2):
            if (part.x2 == whole.x2 if right else part.x1 == whole.x1) and (
                part.y2 == whole.y2 if top else part.y1 == whole.y1
            ):
                bits |= corner_bit(right, top)
    return bits & cover_of(half).gapped_corners


cdef int join_side(
    const SummaryOptions* options, const Half* halves, const Seam* seam, Box window, int side, const int32_t* numbers,
    vector[Run]* runs
) except -1 nogil:
    """Gather the runs of the halves that reach one side of the joined tile."""
    cdef int across = side & 1, which
    cdef bint far = side >= FAR_SIDES
    cdef const Half* half
    cdef size_t index
    cdef Run run
    # Two runs that meet at the seam's end are one only if the mask crosses the seam there.
    cdef Position end = whole_position(extent(window, across) if far else 0)
    cdef bint crossed = seam.has_contact and compare_positions(seam.high if far else seam.low, end) == 0
    cdef bint bridged = across != seam.axis and (
        options.corner or (crossed and not is_gapped_at_end(halves, seam.axis, far))
    )
    for which in range(2):
        half = &halves[which]
        if not reaches_side(half, window, side):
            continue
        runs.reserve(runs.size() + cover_of(half).sides[side].size())
        for index in range(cover_of(half).sides[side].size()):
            run = moved_run(cover_of(half).sides[side][index], half.origin[1 - across])
            run.piece = numbers[half.first_piece + run.piece] if options.pieces else 0
            if index == 0 and bridged and not runs.empty() and compare_positions(run.low, runs.back().high) == 0:
                runs.back().high = run.high
            else:
                runs.push_back(run)
    return 0


cdef inline size_t tally_count(const Half* half) noexcept nogil:
    """The most that it can bring to a join."""
    return 0 if half.summary == NULL else cover_of(half).closed.size() + cover_of(half).open.size()


cdef int join(
    const SummaryOptions* options, const PlacedSummary* low, const PlacedSummary* high, Box window, PlacedSummary* out
) except -1 nogil:
    """Summarize a window that is empty but for two tiles. They need not fill it, nor touch."""
    cdef Half halves[2]
    cdef Seam seam = Seam(-1, 0, 0, False, whole_position(0), whole_position(0))
    cdef vector[int32_t] numbers, contacts
    cdef vector[PieceTotals] pieces
    cdef size_t index, open_count = 0
    cdef int which, side
    halves[0], halves[1] = half_of(low, window), half_of(high, window)
    if halves[0].summary == NULL and halves[1].summary == NULL:
        out.summary.reset()
        return 0
    cdef CoverSummary* summary = start_summary(options, out, window)
    reserve(&summary.closed, tally_count(&halves[0]) + tally_count(&halves[1]))
    for which in range(2):
        if halves[which].summary != NULL:
            add_half(summary, &halves[which])
            summary.gapped_corners |= gapped_corners_in(&halves[which], window)
            halves[which].first_piece = open_count
            open_count += cover_of(&halves[which]).open.size()
    if not (options.pieces or options.perimeter):
        return 0

    separate(&numbers, open_count)
    seam.axis = seam_axis(halves)
    if seam.axis >= 0:
        unite_across_seam(options, halves, &seam, numbers.data(), &contacts)
    if options.perimeter:
        summary.perimeter -= 2 * seam.length
        summary.perimeter_rest -= 2 * seam.length_rest
    pieces.assign(number_sets(&numbers), no_piece())
    for side in range(4):
        join_side(options, halves, &seam, window, side, numbers.data(), &summary.sides[side])
    if not options.pieces:
        return 0

    for which in range(2):
        half = &halves[which]
        if half.summary != NULL:
            for index in range(cover_of(half).open.size()):
                part = moved_piece(cover_of(half).open[index], half.origin[0], half.origin[1])
                absorb(&pieces[numbers[half.first_piece + index]], part)
            if options.drawing:
                add_branch(summary.fragments.get(), half, which, cover_of(half).open.size())
    if options.drawing:
        assign_owners(summary.fragments.get(), numbers.data())
    for contact in contacts:
        pieces[numbers[contact]].euler -= 1
    return close_pieces(options, summary, &pieces)
