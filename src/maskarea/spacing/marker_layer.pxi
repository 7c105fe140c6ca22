"""A solver that stores the markers of one measure as a layer: a cell for each tile, which equal tiles share."""

from maskarea.layout._native cimport DEFINED, Placement, Shapes, Store, shapes_on
from maskarea.sweep.slanted.predicates cimport on_grid

cdef cppclass MarkerSummary(Summary):
    int32_t cell  # it counts from the tile's corner


cdef int store_marker(Shapes* shapes, const Marker* marker, Box window) except -1 nogil:
    cdef Box box = moved(marker_box(marker), -window.x1, -window.y1)
    cdef int corner
    if marker.slanted:
        corners = append_outline(&shapes.outlines, marker.corners, 4)
        for corner in range(4):
            corners[corner] = on_grid(make_point(corners[corner].x - window.x1, corners[corner].y - window.y1))
    elif has_area(box):
        shapes.boxes.push_back(box)
    return 0


cdef class MarkerSolver(SpacingSolver):
    """It holds the GIL while it writes to the store, which keeps its threads apart."""

    cdef Store store

    def __init__(self, union, planes, measure, tuning):
        super().__init__(union, planes, [measure], 0, 1, tuning)
        self.store = Store()
        self.store.layer_index("markers")

    def stored(self, Task task):
        """A store, its top cell and its layers."""
        cdef int32_t top = self.store.add_cell(DEFINED)
        return self.store, top, (0,) if self.place(&task.part, top, make_box(0, 0, 0, 0)) else ()

    cdef int transfer_summary(self, Archive* archive, PlacedSummary* part) except -1:
        """All of the store goes along, as on a cluster a solver has only one tile. Its cells are added on arrival."""
        cdef size_t first = self.store.cells.size() if archive.reading else 0, count = self.store.cells.size()
        cdef size_t cell, index
        cdef Shapes* shapes
        cdef vector[Placement]* placements
        if archive.reading:
            part.summary = static_pointer_cast[Summary, MarkerSummary](make_shared[MarkerSummary]())
        cdef int32_t* top = &(<MarkerSummary*>part.summary.get()).cell
        archive.transfer(top)
        archive.transfer(&count)
        top[0] += first
        for cell in range(first, first + count):
            if archive.reading:
                self.store.add_cell(DEFINED)
            shapes, placements = shapes_on(&self.store.cells[cell], 0), &self.store.cells[cell].placements
            archive.transfer_all(&shapes.boxes)
            archive.transfer_all(&shapes.outlines.points)
            archive.transfer_all(&shapes.outlines.ends)
            archive.transfer_all(placements)
            for index in range(placements.size()):
                placements[0][index].cell += first
        return 0

    cdef int32_t start_cell(self, Box window, PlacedSummary* out) except -1:
        cdef shared_ptr[MarkerSummary] summary = make_shared[MarkerSummary]()
        summary.get().cell = self.store.add_cell(DEFINED)
        out.summary, out.window = static_pointer_cast[Summary, MarkerSummary](summary), window
        return summary.get().cell

    cdef int place(self, const PlacedSummary* part, int32_t parent, Box window) except -1:
        if part.summary.get() == NULL:
            return False
        cdef int32_t cell = (<MarkerSummary*>part.summary.get()).cell
        self.store.cells[parent].placements.push_back(
            Placement(cell, 0, part.window.x1 - window.x1, part.window.y1 - window.y1)
        )
        return True

    cdef int sweep_flat(self, Workspace space, Box window, size_t most, PlacedSummary* out) except -1 nogil:
        cdef FaultSet faults
        cdef Shapes* shapes
        cdef size_t index
        if not mark_faults(self.start_leaf(space, window, most), &self.measures[0], &faults):
            return 0
        out.summary.reset()
        if not faults.markers.empty():
            with gil:
                shapes = shapes_on(&self.store.cells[self.start_cell(window, out)], 0)
                for index in range(faults.markers.size()):
                    store_marker(shapes, &faults.markers[index], window)
        return 1

    cdef int join_halves(
        self, const PlacedSummary* low, const PlacedSummary* high, Box window, PlacedSummary* out
    ) except -1 nogil:
        cdef int32_t cell
        out.summary.reset()
        if low.summary.get() != NULL or high.summary.get() != NULL:
            with gil:
                cell = self.start_cell(window, out)
                self.place(low, cell, window)
                self.place(high, cell, window)
        return 0
