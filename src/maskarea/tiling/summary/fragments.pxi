"""Unfolds the sketches of joined tiles into one list of fragments."""

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Box, Coord, moved

# Flat rows, in half units, as drawing.py's `assemble` takes them.
cdef cppclass FragmentRows:
    vector[double] boxes
    vector[int64_t] box_pieces
    vector[int64_t] polygons  # index into the solver's list, x, y, piece
    vector[double] pieces  # area, left, bottom, right, top


cdef int number_pieces(
    const Sketch* sketch, Coord x, Coord y, const int64_t* open_numbers, FragmentRows* rows, vector[int64_t]* numbers
) except -1 nogil:
    """Give each piece of a sketch its number in the whole drawing. A piece is added where it closes."""
    cdef size_t index
    cdef int32_t fate
    cdef PieceTotals piece
    for index in range(sketch.fates.size()):
        fate = sketch.fates[index]
        if fate != KEPT:
            numbers.push_back(FILTERED_OUT if fate == FILTERED_OUT else open_numbers[fate])
            continue
        numbers.push_back(rows.pieces.size() // 5)
        piece = moved_piece(sketch.pieces[index], x, y)
        rows.pieces.push_back(<double>piece.area / (1 << FRACTION_BITS))
        rows.pieces.insert(rows.pieces.end(), &piece.bounds[0], &piece.bounds[0] + 4)
    return 0


cdef int unfold(const Sketch* sketch, Coord x, Coord y, const int64_t* open_numbers, FragmentRows* rows) except -1 nogil:
    cdef vector[int64_t] numbers, handed_down
    cdef const SketchPart* part
    cdef size_t index
    cdef Box box
    cdef int which
    number_pieces(sketch, x, y, open_numbers, rows, &numbers)
    for index in range(sketch.boxes.size()):
        if numbers[sketch.box_pieces[index]] != FILTERED_OUT:
            box = moved(sketch.boxes[index], x, y)
            rows.box_pieces.push_back(numbers[sketch.box_pieces[index]])
            rows.boxes.push_back(box.x1)
            rows.boxes.push_back(box.y1)
            rows.boxes.push_back(box.x2)
            rows.boxes.push_back(box.y2)
    for index in range(sketch.polygon_pieces.size()):
        if numbers[sketch.polygon_pieces[index]] != FILTERED_OUT:
            rows.polygons.push_back(sketch.first_polygon + index)
            rows.polygons.push_back(x)
            rows.polygons.push_back(y)
            rows.polygons.push_back(numbers[sketch.polygon_pieces[index]])
    for which in range(2):
        part = &sketch.parts[which]
        if part.sketch.get() != NULL and part.sketch.get().fragments:
            handed_down.clear()
            for index in range(part.pieces.size()):
                handed_down.push_back(numbers[part.pieces[index]])
            unfold(part.sketch.get(), x + part.x, y + part.y, handed_down.data(), rows)
    return 0


cdef bytes raw_values(const void* data, size_t values):
    return (<const char*>data)[:8 * values] if values else b""


cdef class Drawing:
    """A mask's geometry. Equal tiles are stored once, so it can stand for far more than would fit in memory."""

    @property
    def size(self):
        """How many fragments `flatten` goes through."""
        return int(self.whole.summary.get().sketch.get().fragments) if self.whole.summary.get() != NULL else 0

    def flatten(self):
        from maskarea.tiling.summary.drawing import assemble

        cdef FragmentRows rows
        cdef Box window = self.whole.window
        if self.size:
            with nogil:
                unfold(self.whole.summary.get().sketch.get(), window.x1, window.y1, NULL, &rows)
        return assemble(
            raw_values(rows.boxes.data(), rows.boxes.size()),
            raw_values(rows.box_pieces.data(), rows.box_pieces.size()),
            raw_values(rows.polygons.data(), rows.polygons.size()),
            raw_values(rows.pieces.data(), rows.pieces.size()),
            self.polygons,
        )
