# A form is the geometry that all copies of a polygon share. It counts from the lower left corner of its bounds.
#
# An axis-parallel polygon in one piece is kept as boxes. Any other is kept as its rings, and is called slanted.

from maskarea.base.errors import LimitError

from maskarea.base.expression cimport OR
from maskarea.base.growing cimport thread_buffers
from maskarea.sweep.boxes._native cimport BooleanSweep, ComponentSweep, add_outline, resolve, sweep_components
from maskarea.sweep.slanted._native cimport (
    Rings, SlantedSweep, Trapezoid, add_slanted_outline, add_slanted_ring, find_corners, find_rings,
    find_slanted_pieces, find_trapezoids, start_slanted, sweep_slanted,
)
from maskarea.sweep.slanted.predicates cimport on_grid
from maskarea.tiling._native cimport slants_in

cdef enum:
    RECTANGLE = -1  # in place of a form
    NOTHING = -2  # a shape without area
    MOST_COMPACT_BOXES = 48
    LEAST_COMPACT_ONE_IN = 6  # of the bounds' area
    MOST_STEPS_PER_FORM = 1 << 26  # of the sweep, beyond those for its vertices

cdef cppclass Form:
    vector[Box] boxes  # they do not overlap; none if it is slanted
    OutlineTree outline  # the rest is only for a slanted one
    vector[Box] cells  # they cover it, and stand for it in the tiles
    OutlineTree boundary  # the outline without what it covers itself; empty until a query needs it
    vector[Point] inner_points  # one in each of its pieces; likewise

cdef struct Shape:
    Box bounds
    int32_t form
    char present
    char is_compact  # a polygon of few boxes, which fill much of its bounds

cdef cppclass FormCutter:
    BooleanSweep boolean
    ComponentSweep components
    CellCutter cells
    Outlines rings  # the polygon in hand


cdef int add_rings(SlantedSweep* sweep, const Outlines* rings) except -1:
    """Add them to a sweep as one shape, so that their windings add up."""
    cdef size_t index
    for index in range(rings.ends.size()):
        ring = outline_at(rings, index)
        if index:
            add_slanted_ring(sweep, ring.points, ring.count)
        else:
            add_slanted_outline(sweep, ring.points, ring.count, 0)
    return 0


cdef SlantedSweep* sweep_rings(const Outlines* rings, Box window, bint corner, bint with_slabs) except NULL:
    """The sweep holds the pieces until it is next used."""
    cdef SlantedSweep* sweep = thread_buffers[SlantedSweep]()
    start_slanted(sweep, window, 1)
    add_rings(sweep, rings)
    if not sweep_slanted(sweep, NULL, 16 * rings.points.size() + <size_t>MOST_STEPS_PER_FORM, with_slabs):
        raise LimitError(
            f"a polygon of {rings.points.size():,} vertices crosses itself millions of times, which is past the limit. "
            "Look for one whose vertices are out of order."
        )
    find_slanted_pieces(sweep, corner)
    return sweep


cdef inline Box room_for(const Outlines* rings) noexcept:
    return widened(outline_bounds(rings.points.const_data(), rings.points.size()), 1)


cdef int add_box_form(deque[Form]* forms, const vector[Box]* boxes, vector[Shape]* shapes) except -1:
    cdef Box bounds = no_box()
    cdef size_t index
    cdef int128 area = 0
    for index in range(boxes.size()):
        bounds = enclosing(bounds, boxes[0][index])
        area += box_area(boxes[0][index])
    if boxes.size() == 1:
        shapes.push_back(Shape(bounds, RECTANGLE, True, False))
        return 0
    forms.resize(forms.size() + 1)
    cdef Form* form = &forms.back()
    form.boxes.resize(boxes.size())
    for index in range(boxes.size()):
        form.boxes[index] = moved(boxes[0][index], -bounds.x1, -bounds.y1)
    cdef bint is_compact = boxes.size() <= MOST_COMPACT_BOXES and LEAST_COMPACT_ONE_IN * area >= box_area(bounds)
    shapes.push_back(Shape(bounds, forms.size() - 1, True, is_compact))
    return 0


cdef int add_slanted_form(deque[Form]* forms, FormCutter* cutter, vector[Shape]* shapes) except -1:
    cdef Box bounds = widened(room_for(&cutter.rings), -1)
    cdef size_t index
    cutter.cells.area = sweep_rings(&cutter.rings, widened(bounds, 1), False, False).area
    if cutter.cells.area == 0:
        return 0
    forms.resize(forms.size() + 1)
    cdef Form* form = &forms.back()
    form.outline.rings = cutter.rings
    for index in range(cutter.rings.points.size()):
        form.outline.rings.points[index].x -= bounds.x1
        form.outline.rings.points[index].y -= bounds.y1
    plant_outline_tree(&form.outline)
    cutter.cells.tree = &form.outline
    cut_cells(&cutter.cells, moved(bounds, -bounds.x1, -bounds.y1), 0, &form.cells)
    shapes.push_back(Shape(bounds, forms.size() - 1, True, False))
    return 0


cdef int cut_polygon(
    deque[Form]* forms, FormCutter* cutter, bint corner, bint may_part, vector[Shape]* shapes
) except -1:
    """Make shapes of the cutter's rings. With `may_part`, axis-parallel ones give a shape for each piece."""
    cdef const Outlines* rings = &cutter.rings
    cdef vector[Box]* boxes = &cutter.boolean.boxes
    cdef vector[vector[Box]] pieces
    cdef size_t index
    if rings.points.empty():
        return 0
    cdef Box room = room_for(rings)
    for index in range(rings.ends.size()):
        ring = outline_at(rings, index)
        if slants_in(ring.points, ring.count, room):
            return add_slanted_form(forms, cutter, shapes)
    for index in range(rings.ends.size()):
        ring = outline_at(rings, index)
        add_outline(&cutter.boolean, ring.points, ring.count)
    resolve(&cutter.boolean, OR, SIZE_MAX)
    sweep_components(&cutter.components, boxes.data(), boxes.size(), corner)
    if cutter.components.areas.size() > 1 and not may_part:
        return add_slanted_form(forms, cutter, shapes)
    pieces.resize(cutter.components.areas.size())
    for index in range(boxes.size()):
        pieces[cutter.components.labels[index]].push_back(boxes[0][index])
    for index in range(pieces.size()):
        add_box_form(forms, &pieces[index], shapes)
    return 0


cdef int trace_form(const Form* form, Rings* rings) except -1:
    """The simple rings of what it covers."""
    cdef Outlines corners
    cdef size_t index
    corners.points.resize(4 * form.boxes.size())
    for index in range(form.boxes.size()):
        box_corners(form.boxes[index], &corners.points[4 * index])
        corners.ends.push_back(4 * index + 4)
    cdef const Outlines* drawn = &form.outline.rings if form.boxes.empty() else &corners
    cdef Box room = room_for(drawn)
    find_rings(sweep_rings(drawn, room, False, False), rings)
    for index in range(rings.edges.size()):
        rings.edges[index].tail.x += room.x1
        rings.edges[index].tail.y += room.y1
    return 0


cdef const OutlineTree* boundary_of(Form* form) except NULL:
    cdef Rings rings
    cdef OutlineTree boundary
    cdef size_t index
    if form.boundary.runs.empty():
        trace_form(form, &rings)
        for index in range(rings.edges.size()):
            boundary.rings.points.push_back(on_grid(rings.edges[index].tail))
        for index in range(rings.rings.size()):
            boundary.rings.ends.push_back(rings.rings[index].end)
        plant_outline_tree(&boundary)
        form.boundary = boundary
    return &form.boundary


cdef const vector[Point]* inner_points_of(Form* form, bint corner) except NULL:
    """The middle of each piece's fattest trapezoid."""
    cdef vector[Trapezoid] trapezoids
    cdef vector[int32_t] pieces
    cdef vector[double] fattest
    cdef Point[4] corners
    cdef double width, rise, height, fat
    cdef size_t index
    if not form.inner_points.empty():
        return &form.inner_points
    cdef Box room = room_for(&form.outline.rings)
    cdef SlantedSweep* sweep = sweep_rings(&form.outline.rings, room, corner, True)
    find_trapezoids(sweep, &trapezoids, &pieces)
    fattest.resize(sweep.pieces.size(), -1)
    form.inner_points.resize(sweep.pieces.size())
    for index in range(trapezoids.size()):
        find_corners(&trapezoids[index], corners)
        width, height = corners[1].x - corners[0].x, (corners[2].y + corners[3].y - corners[0].y - corners[1].y) / 2
        rise = max(fabs(corners[1].y - corners[0].y), fabs(corners[2].y - corners[3].y))
        fat = min(width, height * width / (width + rise)) if width > 0 else 0
        if fat > fattest[pieces[index]]:
            fattest[pieces[index]] = fat
            form.inner_points[pieces[index]] = make_point(
                room.x1 + corners[0].x + width / 2, room.y1 + (corners[0].y + corners[1].y + height) / 2
            )
    return &form.inner_points
