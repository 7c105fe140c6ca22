"""Unfolds the tracings of joined tiles into the fragments of the named nets."""

from libc.stdint cimport int32_t, int64_t
from libcpp.memory cimport shared_ptr
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Box, Coord, moved

# In a summary of nets, an owner is the index of an open net, UNNAMED, or `named_owner` of a closed net with a mark.
cdef enum:
    UNNAMED = -1

# The geometry of a tile's open and named nets: its own fragments if it was swept, or else the tracings of its halves.
cdef cppclass Tracing

cdef cppclass TracingPart:
    shared_ptr[Tracing] tracing
    Coord x
    Coord y
    int32_t first_named  # the index here of its first named net
    vector[int32_t] owners  # here, of each of its open nets

cdef cppclass Tracing:
    vector[Fragment] fragments
    vector[SlantedFragment] slanted_fragments
    TracingPart parts[2]
    size_t named_count


cdef inline int32_t named_owner(int32_t index) noexcept nogil:
    """It is its own inverse."""
    return UNNAMED - 1 - index

cdef struct BoxRow:
    Box box
    int64_t plane
    int64_t net

cdef struct PolygonRow:
    int64_t polygon
    int64_t x
    int64_t y
    int64_t plane
    int64_t net

cdef cppclass NetRows:
    vector[BoxRow] boxes
    vector[PolygonRow] polygons
    size_t most

# Where a tracing is, and the numbers of its nets in the whole.
cdef struct FragmentPlace:
    Coord x
    Coord y
    int32_t first_named
    const int32_t* open_nets


cdef inline int32_t net_of(int32_t owner, FragmentPlace place) noexcept nogil:
    if owner >= 0:
        return place.open_nets[owner]
    return UNNAMED if owner == UNNAMED else place.first_named + named_owner(owner)


cdef int unfold(const TracingPart* part, FragmentPlace outer, NetRows* rows) except -1 nogil:
    """Return 0 as soon as the rows are too many."""
    cdef const Tracing* tracing = part.tracing.get()
    cdef vector[int32_t] open_nets
    cdef size_t index
    cdef int32_t net
    cdef Fragment fragment
    cdef SlantedFragment slanted
    if tracing == NULL:
        return 1
    cdef bint wanted = tracing.named_count > 0
    for index in range(part.owners.size()):
        open_nets.push_back(net_of(part.owners[index], outer))
        wanted |= open_nets.back() != UNNAMED
    if not wanted:
        return 1
    cdef FragmentPlace place = FragmentPlace(outer.x + part.x, outer.y + part.y, outer.first_named + part.first_named, open_nets.data())
    for index in range(tracing.fragments.size()):
        fragment = tracing.fragments[index]
        net = net_of(fragment.owner, place)
        if net != UNNAMED:
            rows.boxes.push_back(BoxRow(moved(fragment.box, place.x, place.y), fragment.plane, net))
    for index in range(tracing.slanted_fragments.size()):
        slanted = tracing.slanted_fragments[index]
        net = net_of(slanted.owner, place)
        if net != UNNAMED:
            rows.polygons.push_back(PolygonRow(slanted.polygon, place.x, place.y, slanted.plane, net))
    if rows.boxes.size() + rows.polygons.size() > rows.most:
        return 0
    return unfold(&tracing.parts[0], place, rows) and unfold(&tracing.parts[1], place, rows)


cdef bytes raw(const void* data, size_t size):
    return (<const char*>data)[:size] if size else b""


cdef class NetDrawing:
    """The geometry of the named nets. Equal tiles are stored once."""

    cdef TracingPart whole
    cdef list polygons

    def flatten(self, size_t most):
        """The fragments, or None if there are more than `most`."""
        from maskarea.tiling.summary.drawing import assemble_nets

        cdef NetRows rows
        cdef bint fits
        rows.most = most
        with nogil:
            fits = unfold(&self.whole, FragmentPlace(0, 0, 0, NULL), &rows)
        if not fits:
            return None
        return assemble_nets(
            raw(rows.boxes.data(), rows.boxes.size() * sizeof(BoxRow)),
            raw(rows.polygons.data(), rows.polygons.size() * sizeof(PolygonRow)),
            self.polygons,
        )
