"""Summarizes a tile that holds slanted edges, through sweep/slanted.py."""

from maskarea.base.expression cimport OR, steps_of
from maskarea.sweep.boxes._native cimport add_boxes, resolve
from maskarea.sweep.slanted._native cimport Slabs, add_operand, slab_area


cdef int disjoin_boxes(BooleanSweep* sweep, vector[Box]* boxes) except -1 nogil:
    """Replace boxes by ones that do not overlap: shapely would make a face of every overlap."""
    add_boxes(sweep, boxes.data(), boxes.size(), 0)
    resolve(sweep, OR, SIZE_MAX)
    boxes.swap(sweep.boxes)
    return 0


cdef size_t keep_polygon(list polygons, object polygon) except? 0:
    polygons.append(polygon)
    return len(polygons) - 1


cdef tuple local_buffers(LayerCell* cell, Box window):
    """The shapes, moved in place to count from the window's corner."""
    cdef size_t index
    for index in range(cell.boxes.size()):
        cell.boxes[index] = moved(cell.boxes[index], -window.x1, -window.y1)
    for index in range(cell.outlines.points.size()):
        cell.outlines.points[index].x -= window.x1
        cell.outlines.points[index].y -= window.y1
    return (
        raw(cell.boxes.data(), cell.boxes.size() * sizeof(Box)),
        raw(cell.outlines.points.data(), cell.outlines.points.size() * sizeof(Point)),
        raw(cell.outlines.ends.data(), cell.outlines.ends.size() * sizeof(size_t)),
    )


cdef int copy_runs(const double[:, :] rows, vector[Run]* runs) except -1:
    cdef Py_ssize_t row
    for row in range(rows.shape[0]):
        runs.push_back(Run(rows[row, 0], rows[row, 1], <int32_t>rows[row, 2]))
    return 0


cdef int copy_pieces(
    const double[:] areas, const double[:, :] bounds, const int64_t[:] eulers, vector[PieceTotals]* pieces
) except -1:
    cdef PieceTotals piece
    cdef Py_ssize_t row, side
    for row in range(areas.shape[0]):
        piece.area, piece.euler = fixed_from_double(areas[row]), eulers[row]
        for side in range(4):
            piece.bounds[side] = bounds[row, side]
        pieces.push_back(piece)
    return 0


cdef object with_shapely():
    """It takes longer to load than most layouts to measure."""
    from maskarea.sweep.slanted import mesh

    return mesh


cdef int area_by_slabs(const Program* program, const vector[LayerCell]* operands, Box window, double* area) except -1:
    cdef Slabs slabs
    cdef size_t index
    with nogil:
        for index in range(operands.size()):
            add_operand(&slabs, &operands[0][index].boxes, &operands[0][index].outlines)
        return slab_area(&slabs, program, window.x2 - window.x1, window.y2 - window.y1, area)


cdef int sweep_outlines(
    const SummaryOptions* options, const Program* program, vector[LayerCell]* operands, Box window, list polygons,
    PlacedSummary* out
) except -1:
    """It spoils `operands`, and appends to `polygons` what the tile's fragments refer to."""
    cdef vector[PieceTotals] pieces
    cdef size_t index
    cdef double area
    cdef Summary* summary = start_summary(options, out, window)
    summary.slanted = True
    buffers = [local_buffers(&operands[0][index], window) for index in range(operands.size())]
    width, height = window.x2 - window.x1, window.y2 - window.y1
    if not (options.pieces or options.perimeter):
        if not area_by_slabs(program, operands, window, &area):
            area = with_shapely().slanted_area(width, height, buffers, steps_of(program))
        summary.area, summary.area_rest = fixed_from_double(area), rest_of(area)
        return 0
    contact = ("corner" if options.corner else "edge") if options.pieces else None
    tile = with_shapely().sweep_slanted(width, height, buffers, steps_of(program), contact, options.drawing)
    summary.area, summary.area_rest = fixed_from_double(tile.area), rest_of(tile.area)
    if options.perimeter:
        summary.perimeter, summary.perimeter_rest = fixed_from_double(tile.perimeter), rest_of(tile.perimeter)
    summary.gapped_corners = tile.gapped_corners
    for index in range(4):
        copy_runs(tile.runs[index], &summary.sides[index])
    if options.drawing:
        for polygon, piece in zip(tile.polygons, tile.polygon_pieces.tolist()):
            summary.fragments.get().polygons.push_back(PolygonFragment(keep_polygon(polygons, polygon), 0, piece))
    if options.pieces:
        copy_pieces(tile.piece_areas, tile.piece_boxes, tile.piece_eulers, &pieces)
        close_pieces(options, summary, &pieces)
    return 0
