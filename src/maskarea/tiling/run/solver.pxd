from maskarea.base.expression cimport Program
from maskarea.base.packing cimport Archive


@cython.final
cdef class Workspace:
    cdef Placer placer
    cdef Sweeps sweeps
    cdef vector[LayerCell] flat
    cdef Emptiness emptiness


@cython.final
cdef class Task:
    cdef Tile tile
    cdef PlacedSummary part
    cdef vector[StoredBoxes] stored  # that belong in the tile too, if they reach into it
    cdef int portions  # how many tiles this is cut into before each fetches them
    cdef double fraction  # of the stored boxes, about


cdef class Solver:
    cdef Program expression
    cdef Program program  # the same for a leaf, with `sizings` in place of grow and shrink
    cdef object sizing_plan
    cdef vector[Sizing] sizings
    cdef size_t operand_count  # of `program`
    cdef Coord reach  # how far beyond its window a subclass's leaf needs the shapes
    cdef double leaf_weight
    cdef Coord leaf_side
    cdef bint reuse
    cdef atomic[int] cancelled
    cdef Library library
    cdef Cache cache
    cdef FixedLines lines

    # A subclass reduces the tiles to its own kind of summary with these. The last four are optional.
    cdef int sweep_flat(self, Workspace space, Box window, size_t most, PlacedSummary* out) except -1 nogil
    cdef int join_halves(
        self, const PlacedSummary* low, const PlacedSummary* high, Box window, PlacedSummary* out
    ) except -1 nogil
    cdef int transfer_summary(self, Archive* archive, PlacedSummary* part) except -1
    cdef int is_reusable(self, Box window) except -1 nogil
    cdef int add_to_key(self, Box window, string* key) except -1 nogil
    cdef int sum_isolated(self, Workspace space, Tile* tile, PlacedSummary* out) except -1 nogil

    cdef int load_unsized(self, Program* program, object part) except -1
    cdef int transfer(self, Archive* archive, PlacedSummary* part) except -1
    cdef int close(self, Task task, PlacedSummary* whole) except -1
    cdef int look_up(self, Workspace space, Tile* tile, PlacedSummary* out) except -1 nogil
    cdef int summarize(self, Workspace space, Tile* tile, PlacedSummary* out, bint shortcuts=*) except -1 nogil
    cdef int sweep_or_split(
        self, Workspace space, Tile* tile, PlacedSummary* out, Tile* low, Tile* high
    ) except -1 nogil
    cdef int sweep(self, Workspace space, Tile* tile, PlacedSummary* out) except -1 nogil
