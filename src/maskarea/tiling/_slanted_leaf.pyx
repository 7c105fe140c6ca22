"""Summarizes a tile that holds slanted edges, through sweep/slanted.py."""

from libc.stdint cimport SIZE_MAX, int32_t, int64_t

from maskarea.geometry cimport Point, moved
from maskarea.sweep._boolean cimport OR, add_boxes, resolve
from maskarea.sweep._slabs cimport Slabs, add_operand, slab_area
from maskarea.tiling._summary cimport (
    Piece,
    Sketch,
    Summary,
    close_pieces,
    fixed_from_double,
    rest_of,
    start_summary,
)


cdef int disjoin_boxes(BooleanSweep* sweep, vector[Box]* boxes) except -1 nogil:
    """Replace boxes by ones that do not overlap: shapely would make a face of every overlap."""
    add_boxes(sweep, boxes.data(), boxes.size(), 0)
    resolve(sweep, OR, SIZE_MAX)
    boxes.swap(sweep.boxes)
    return 0


cdef bytes raw(const void* data, size_t size):
    return (<const char*>data)[:size] if size else b""


cdef tuple local_buffers(Figure* figure, Box window):
    """The shapes, moved in place to count from the window's corner."""
    cdef size_t index
    for index in range(figure.boxes.size()):
        figure.boxes[index] = moved(figure.boxes[index], -window.x1, -window.y1)
    for index in range(figure.outlines.points.size()):
        figure.outlines.points[index].x -= window.x1
        figure.outlines.points[index].y -= window.y1
    return (
        raw(figure.boxes.data(), figure.boxes.size() * sizeof(Box)),
        raw(figure.outlines.points.data(), figure.outlines.points.size() * sizeof(Point)),
        raw(figure.outlines.ends.data(), figure.outlines.ends.size() * sizeof(size_t)),
    )


cdef int copy_runs(const double[:, :] rows, vector[Run]* runs) except -1:
    cdef Py_ssize_t row
    for row in range(rows.shape[0]):
        runs.push_back(Run(rows[row, 0], rows[row, 1], <int32_t>rows[row, 2]))
    return 0


cdef int copy_pieces(
    const double[:] areas, const double[:, :] bounds, const int64_t[:] eulers, vector[Piece]* pieces
) except -1:
    cdef Piece piece
    cdef Py_ssize_t row, side
    for row in range(areas.shape[0]):
        piece.area, piece.euler = fixed_from_double(areas[row]), eulers[row]
        for side in range(4):
            piece.bounds[side] = bounds[row, side]
        pieces.push_back(piece)
    return 0


cdef object with_shapely():
    """It takes longer to load than most layouts to measure."""
    from maskarea.sweep import slanted

    return slanted


cdef int area_by_slabs(const vector[int]* program, const vector[Figure]* operands, Box window, double* area) except -1:
    cdef Slabs slabs
    cdef size_t index
    with nogil:
        for index in range(operands.size()):
            add_operand(&slabs, &operands[0][index].boxes, &operands[0][index].outlines)
        return slab_area(&slabs, program, window.x2 - window.x1, window.y2 - window.y1, area)


cdef int sweep_outlines(
    const Question* question, const vector[int]* program, vector[Figure]* operands, Box window, list polygons, Part* out
) except -1:
    """It spoils `operands`, and appends to `polygons` what the tile's sketch refers to."""
    cdef vector[Piece] pieces
    cdef Sketch* sketch
    cdef size_t index
    cdef double area
    cdef Summary* summary = start_summary(question, out, window)
    summary.slanted = True
    buffers = [local_buffers(&operands[0][index], window) for index in range(operands.size())]
    width, height = window.x2 - window.x1, window.y2 - window.y1
    if not (question.pieces or question.perimeter):
        if not area_by_slabs(program, operands, window, &area):
            area = with_shapely().slanted_area(width, height, buffers, program[0])
        summary.area, summary.area_rest = fixed_from_double(area), rest_of(area)
        return 0
    contact = ("corner" if question.corner else "edge") if question.pieces else None
    tile = with_shapely().sweep_slanted(width, height, buffers, program[0], contact, question.drawing)
    summary.area, summary.area_rest = fixed_from_double(tile.area), rest_of(tile.area)
    if question.perimeter:
        summary.perimeter, summary.perimeter_rest = fixed_from_double(tile.perimeter), rest_of(tile.perimeter)
    summary.gapped_corners = tile.gapped_corners
    for index in range(4):
        copy_runs(tile.runs[index], &summary.sides[index])
    if question.drawing:
        sketch = summary.sketch.get()
        sketch.polygon_pieces = tile.polygon_pieces.tolist()
        sketch.fragments = sketch.polygon_pieces.size()
        fragments = list(tile.polygons)
        sketch.first_polygon = len(polygons)
        polygons.extend(fragments)
    if question.pieces:
        copy_pieces(tile.piece_areas, tile.piece_boxes, tile.piece_eulers, &pieces)
        close_pieces(question, summary, &pieces)
    return 0
