"""Joins the boxes that touch along a row. They can lie hundreds deep, and a sweep would pay for each overlap."""

from maskarea.tiling._native cimport raw


cdef bint row_before(const Box& a, const Box& b) noexcept nogil:
    if a.y1 != b.y1 or a.y2 != b.y2:
        return a.y1 < b.y1 if a.y1 != b.y1 else a.y2 < b.y2
    return a.x1 < b.x1


cdef void join_in_rows(vector[Box]* boxes) noexcept nogil:
    cdef size_t kept = 0
    cdef Box* last = NULL
    sort(boxes.begin(), boxes.end(), row_before)
    for box in boxes[0]:
        if last and last.y1 == box.y1 and last.y2 == box.y2 and box.x1 <= last.x2:
            last.x2 = max(last.x2, box.x2)
        else:
            last, kept = &boxes[0][kept], kept + 1
            last[0] = box
    boxes.resize(kept)


def joined_in_rows(const double[:, ::1] corners):
    """From rows of four doubles to as few of four integers, as bytes. Each box is first rounded inwards."""
    cdef vector[Box] boxes
    cdef Py_ssize_t index
    cdef Box box
    with nogil:
        for index in range(corners.shape[0]):
            box.x1, box.y1 = <Coord>ceil(corners[index, 0]), <Coord>ceil(corners[index, 1])
            box.x2, box.y2 = <Coord>floor(corners[index, 2]), <Coord>floor(corners[index, 3])
            if has_area(box):
                boxes.push_back(box)
        join_in_rows(&boxes)
    return raw(boxes.data(), boxes.size() * sizeof(Box))
