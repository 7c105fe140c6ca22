"""Takes one or two masks through the tiles, and stores the pieces of the first that meet a criterion."""

from maskarea.masks.wants import Wants

from maskarea.base.growing cimport thread_buffers
from maskarea.masks._native cimport join, options_for
from maskarea.sweep.slanted._native cimport ALONG_EDGE, IN_AREA, IN_POINT
from maskarea.tiling._native cimport (
    FAR_SIDES, Half, SeamContact, SeamWalk, Solver, Task, Workspace, half_of, next_contact, seam_axis, start_seam, trim,
)


cdef void take_plane(ChoiceSummary* summary, int plane, const PlacedSummary* found) noexcept nogil:
    summary.planes[plane] = static_pointer_cast[CoverSummary, Summary](found.summary)
    summary.piece_counts[plane] = cover_in(found).open.size() + cover_in(found).fragments.get().pieces.size()


cdef inline bint has_dropped(const PlacedSummary* part) noexcept nogil:
    return part.summary.get() != NULL and (<const ChoiceSummary*>part.summary.get()).has_dropped


cdef int renumber_half(
    ChoiceSummary* summary, const ChoiceSummary* half, int which, int plane, vector[int32_t]* numbers
) except -1 nogil:
    """The numbers in a join, for a half's open and waiting pieces of one plane."""
    cdef const CoverSummary* joined = summary.planes[plane].get()
    cdef int32_t owner
    for owner in joined.fragments.get().branches[which].owners:
        numbers.push_back(piece_number(joined, owner))
    while numbers.size() < half.piece_counts[plane]:
        numbers.push_back(summary.piece_counts[plane])
        summary.piece_counts[plane] += 1
    return 0


@cython.final
cdef class ChoiceSolver(Solver):
    cdef SummaryOptions options  # of each plane
    cdef Judging judging
    cdef Program programs[2]

    def __init__(self, mask, planes, criterion, limits, extents, tuning):
        """`mask` is the union of the planes. `limits` are the criterion's, as `Judging` has them."""
        super().__init__(mask, tuning)
        wants = Wants(contact=criterion.contact, drawing=True, listed=criterion.quantity == Quantity.HOLES)
        self.options = options_for(wants)
        for plane, part in enumerate(planes):
            self.load_unsized(&self.programs[<int>plane], part)
        self.judging.quantity, self.judging.opposite = criterion.quantity, criterion.opposite
        self.judging.least, self.judging.most = int128_from_python(limits[0]), int128_from_python(limits[1])
        self.judging.planes, self.judging.extents = len(planes), extents
        self.judging.counts = len(planes) == 2 and (criterion.least > 1 or bool(criterion.most))
        self.judging.meeting = IN_AREA
        if criterion.quantity == Quantity.TOUCHING:
            self.judging.meeting = IN_POINT if self.options.corner else ALONG_EDGE

    @property
    def can_pack(self):
        return True

    def stored(self, Task task):
        """Whether any piece was dropped, and then what `stored` gives."""
        cdef PlacedSummary whole
        self.close(task, &whole)
        return has_dropped(&whole), *stored(&whole)

    cdef int transfer_summary(self, Archive* archive, PlacedSummary* part) except -1:
        if archive.reading:
            start_choice(part, part.window)
        return transfer_choice(archive, <ChoiceSummary*>part.summary.get(), self.judging.planes)

    cdef int sweep(self, Workspace space, Tile* tile, PlacedSummary* out) except -1 nogil:
        cdef vector[Tile] tiles
        cdef PlacedSummary part
        cdef size_t index
        if self.reuse:
            part_islands(&space.sweeps.components, tile, &tiles)
        if not Solver.sweep(self, space, tile if tiles.empty() else &tiles[0], out):
            return 0
        for index in range(1, tiles.size()):
            trim(&tiles[index])
            part.summary.reset()
            if not self.look_up(space, &tiles[index], &part):
                self.summarize(space, &tiles[index], &part)
            if part.summary.get() != NULL:
                (<ChoiceSummary*>out.summary.get()).has_dropped |= has_dropped(&part)
                add_branch((<ChoiceSummary*>out.summary.get()).tree.get(), &part, out.window)
        return 1

    cdef int sweep_flat(self, Workspace space, Box window, size_t most, PlacedSummary* out) except -1 nogil:
        cdef ChoiceLeaf* leaf = thread_buffers[ChoiceLeaf]()
        cdef PlacedSummary found[2]
        cdef int plane
        for plane in range(self.judging.planes):
            if not sweep_plane(
                &space.sweeps, &self.options, &self.programs[plane], space.flat.data(), window, most, &found[plane],
                &leaf.planes[plane],
            ):
                return 0
        leaf.judging, leaf.summary = &self.judging, start_choice(out, window)
        for plane in range(self.judging.planes):
            take_plane(leaf.summary, plane, &found[plane])
        choose_in_leaf(leaf)
        return 1

    cdef int join_halves(
        self, const PlacedSummary* low, const PlacedSummary* high, Box window, PlacedSummary* out
    ) except -1 nogil:
        cdef const PlacedSummary* parts[2]
        cdef const ChoiceSummary* half
        cdef PlacedSummary planes[2][2]  # these two by half, and then by plane
        cdef vector[int32_t] numbers[2][2]
        cdef PlacedSummary joined
        cdef int which, plane
        parts[0], parts[1] = low, high
        if low.summary.get() == NULL and high.summary.get() == NULL:
            out.summary.reset()
            return 0
        cdef ChoiceSummary* summary = start_choice(out, window)
        for plane in range(self.judging.planes):
            for which in range(2):
                half = <const ChoiceSummary*>parts[which].summary.get()
                if half != NULL:
                    planes[which][plane].summary = static_pointer_cast[Summary, CoverSummary](half.planes[plane])
                    planes[which][plane].window = parts[which].window
            join(&self.options, &planes[0][plane], &planes[1][plane], window, &joined)
            take_plane(summary, plane, &joined)
        for which in range(2):
            half = <const ChoiceSummary*>parts[which].summary.get()
            if half != NULL:
                for plane in range(self.judging.planes):
                    renumber_half(summary, half, which, plane, &numbers[which][plane])
                self.adopt(summary, half, numbers[which])
                add_branch(summary.tree.get(), parts[which], window)
                summary.tree.get().branches.back().owners = numbers[which][0]
        for plane in range(2 if self.judging.meeting != IN_AREA else 0):
            self.touch_across_seam(
                summary, &planes[0][plane], &planes[1][1 - plane], window, numbers[0][plane].data(),
                numbers[1][1 - plane].data(), plane,
            )
        return give_verdicts(&self.judging, summary)

    cdef int adopt(self, ChoiceSummary* summary, const ChoiceSummary* half, vector[int32_t]* numbers) except -1 nogil:
        cdef size_t index
        cdef PiecePair contact
        cdef int64_t* met
        summary.has_dropped |= half.has_dropped
        summary.met.resize(summary.piece_counts[0])
        for index in range(half.met.size()):
            met = &summary.met[numbers[0][index]]
            met[0] = min(met[0] + half.met[index], <int64_t>1 << 61 if self.judging.counts else 1)
        for index in range(half.contacts.size()):
            contact = half.contacts[index]
            add_contact(&self.judging, summary, numbers[0][contact.first], numbers[1][contact.second])
        return 0

    cdef int touch_across_seam(
        self, ChoiceSummary* summary, const PlacedSummary* low, const PlacedSummary* high, Box window,
        const int32_t* low_numbers, const int32_t* high_numbers, int low_plane
    ) except -1 nogil:
        """Of one plane before the seam, and the other after it."""
        cdef Half halves[2]
        cdef SeamWalk walk
        cdef SeamContact at
        cdef int32_t pieces[2]
        halves[0], halves[1] = half_of(low, window), half_of(high, window)
        cdef int axis = seam_axis(halves)
        if axis < 0:
            return 0
        cdef const vector[Run]* before = &cover_in(low).sides[axis + FAR_SIDES]
        start_seam(&walk, halves, axis, before, &cover_in(high).sides[axis], self.options.corner)
        while next_contact(&walk, &at):
            pieces[low_plane], pieces[1 - low_plane] = low_numbers[at.first], high_numbers[at.second]
            add_contact(&self.judging, summary, pieces[0], pieces[1])
        return 0
