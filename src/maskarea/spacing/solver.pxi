"""A solver whose summary holds the faults of some rules. It cuts, reuses and ships tiles like any other."""

from fractions import Fraction

from maskarea.base.errors import LimitError
from maskarea.spacing.measures import FaultRecord, MeasureSummary

from maskarea.base.geometry cimport COORD_LIMIT
from maskarea.base.growing cimport thread_buffers
from maskarea.base.packing cimport Archive
from maskarea.tiling._native cimport PlacedSummary, Solver, Summary, Task, Workspace, square_programs

cdef enum:
    FRAME_MARGIN = 4  # keeps the markers of edges that clipping has made away from the window

cdef cppclass SpacingSummary(Summary):
    vector[FaultSet] faults  # by rule


cdef SpacingSummary* start_spacing(PlacedSummary* part, Box window, size_t rules) except NULL nogil:
    cdef shared_ptr[SpacingSummary] summary = make_shared[SpacingSummary]()
    summary.get().faults.resize(rules)
    part.summary, part.window = static_pointer_cast[Summary, SpacingSummary](summary), window
    return summary.get()


cdef void count_bytes(SpacingSummary* summary) noexcept nogil:
    cdef size_t rule
    cdef const FaultSet* faults
    for rule in range(summary.faults.size()):
        faults = &summary.faults[rule]
        summary.extra_bytes += sizeof(FaultSet) + faults.markers.capacity() * sizeof(Marker)
        summary.extra_bytes += (faults.open.capacity() + faults.worst.capacity()) * sizeof(EdgeFault)


cdef object halved(double value):
    return Fraction(value) / 2


cdef object fault_record(EdgeFault fault):
    cdef EdgePair pair = fault.closest
    cdef int side, edge
    bounds = tuple([halved(fault.bounds[side]) for side in range(4)])
    if pair.distance == OVERLAP:
        return FaultRecord(bounds, None, ())
    edges = [
        (pair.edges[edge][0].x / 2, pair.edges[edge][0].y / 2, pair.edges[edge][1].x / 2, pair.edges[edge][1].y / 2)
        for edge in range(2)
    ]
    return FaultRecord(bounds, pair.distance / 2, tuple(edges))


cdef class SpacingSolver(Solver):
    cdef vector[Program] programs
    cdef vector[CompiledMeasure] measures
    cdef size_t listed

    def __init__(self, union, planes, measures, listed, period, tuning):
        super().__init__(union, tuning)
        self.listed = listed
        self.programs.resize(len(planes))
        for index, plane in enumerate(planes):
            self.load_unsized(&self.programs[index], plane)
        for measure in measures:
            self.measures.resize(self.measures.size() + 1)
            compile_measure(measure, planes, &self.measures.back())
            reach = reach_of(&self.measures.back()) + int(2 * measure.length_reach) + FRAME_MARGIN
            if reach >= COORD_LIMIT:
                raise LimitError("one of its lengths passes the coordinate limit. Lengths are in µm.")
            self.reach = max(self.reach, reach)
        self.cache.period = period

    @property
    def can_pack(self):
        return True

    def faults(self, Task task):
        cdef FaultSet faults
        cdef const SpacingSummary* summary = <SpacingSummary*>task.part.summary.get()
        cdef size_t rule
        if summary == NULL:
            return [MeasureSummary(0, [])] * self.measures.size()
        answers = []
        for rule in range(self.measures.size()):
            clear_faults(&faults)
            add_faults(&faults, &summary.faults[rule], task.part.window.x1, task.part.window.y1)
            faults.markers.clear()
            close_faults(&faults, task.part.window, self.listed)
            answers.append(MeasureSummary(int128_to_python(faults.closed), [fault_record(f) for f in faults.worst]))
        return answers

    cdef SpacingLeaf* start_leaf(self, Workspace space, Box window, size_t most) except NULL nogil:
        cdef SpacingLeaf* leaf = thread_buffers[SpacingLeaf]()
        cdef size_t index
        cdef Plane* plane
        leaf.sweeps, leaf.programs, leaf.operands = &space.sweeps, self.programs, &space.flat
        leaf.window, leaf.frame, leaf.most = window, widened(window, self.reach), most
        square_programs(&space.sweeps, &leaf.programs, &space.flat, leaf.frame, most)
        leaf.planes.resize(self.programs.size())
        for index in range(leaf.planes.size()):
            plane = &leaf.planes[index]
            plane.has_boxes = plane.has_edges = plane.has_rings = plane.has_cover = False
        return leaf

    cdef int sweep_flat(self, Workspace space, Box window, size_t most, PlacedSummary* out) except -1 nogil:
        cdef SpacingLeaf* leaf = self.start_leaf(space, window, most)
        cdef FaultSet faults
        cdef size_t index
        cdef SpacingSummary* summary = start_spacing(out, window, self.measures.size())
        for index in range(self.measures.size()):
            clear_faults(&faults)
            if not mark_faults(leaf, &self.measures[index], &faults):
                return 0
            gather_faults(&leaf.facing.pairs, &faults, window, self.listed)
            add_faults(&summary.faults[index], &faults, -window.x1, -window.y1)
        count_bytes(summary)
        return 1

    cdef int join_halves(
        self, const PlacedSummary* low, const PlacedSummary* high, Box window, PlacedSummary* out
    ) except -1 nogil:
        cdef const PlacedSummary* half
        cdef size_t rule
        cdef int which
        cdef PairSweep* sweep = &thread_buffers[SpacingLeaf]().facing.pairs
        cdef SpacingSummary* summary = start_spacing(out, window, self.measures.size())
        for rule in range(self.measures.size()):
            for which in range(2):
                half = high if which else low
                if half.summary.get() != NULL:
                    add_faults(
                        &summary.faults[rule], &(<SpacingSummary*>half.summary.get()).faults[rule],
                        half.window.x1 - window.x1, half.window.y1 - window.y1,
                    )
            gather_faults(sweep, &summary.faults[rule], moved(window, -window.x1, -window.y1), self.listed)
        count_bytes(summary)
        return 0

    cdef int transfer_summary(self, Archive* archive, PlacedSummary* part) except -1:
        cdef FaultSet* faults
        cdef size_t rule
        if archive.reading:
            start_spacing(part, part.window, self.measures.size())
        for rule in range(self.measures.size()):
            faults = &(<SpacingSummary*>part.summary.get()).faults[rule]
            archive.transfer_all(&faults.markers)
            archive.transfer_all(&faults.open)
            archive.transfer(&faults.closed)
            archive.transfer_all(&faults.worst)
        return 0
