"""Summarizes a tile that holds slanted edges, through sweep/slanted.py."""

from libc.stdint cimport int32_t, int64_t

from maskarea.geometry cimport Point, moved
from maskarea.tiling._summary cimport Piece, Run, Sketch, Summary, close_pieces, fixed_from_double, start_summary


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


cdef int sweep_outlines(
    const Question* question, const vector[int]* program, vector[Figure]* operands, Box window, list polygons, Part* out
) except -1:
    """It spoils `operands`, and appends to `polygons` what the tile's sketch refers to."""
    from maskarea.sweep.slanted import sweep_slanted  # shapely takes longer to load than most layouts to measure

    cdef vector[Piece] pieces
    cdef Sketch* sketch
    cdef size_t index
    tile = sweep_slanted(
        window.x2 - window.x1,
        window.y2 - window.y1,
        [local_buffers(&operands[0][index], window) for index in range(operands.size())],
        program[0],
        ("corner" if question.corner else "edge") if question.pieces else None,
        question.drawing,
    )
    cdef Summary* summary = start_summary(question, out, window)
    summary.slanted = True
    summary.area = fixed_from_double(tile.area)
    if question.perimeter:
        summary.perimeter = fixed_from_double(tile.perimeter)
    if question.pieces or question.perimeter:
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
