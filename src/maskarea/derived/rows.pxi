"""Joins the boxes that touch along a row. They can lie hundreds deep, and a sweep would pay for each overlap."""


cdef bint row_before(const Box& a, const Box& b) noexcept nogil:
    if a.y1 != b.y1 or a.y2 != b.y2:
        return a.y1 < b.y1 if a.y1 != b.y1 else a.y2 < b.y2
    return a.x1 < b.x1


cdef void join_in_rows(vector[Box]* boxes) noexcept nogil:
    cdef size_t index, kept = 0
    cdef Box box
    cdef Box* last = NULL
    sort(boxes.begin(), boxes.end(), row_before)
    for index in range(boxes.size()):
        box = boxes[0][index]
        if last and last.y1 == box.y1 and last.y2 == box.y2 and box.x1 <= last.x2:
            last.x2 = max(last.x2, box.x2)
        else:
            last, kept = &boxes[0][kept], kept + 1
            last[0] = box
    boxes.resize(kept)


def joined_in_rows(const int64_t[:, ::1] corners):
    """From rows of four integers to as few, as bytes."""
    cdef vector[Box] boxes
    cdef Py_ssize_t index
    for index in range(corners.shape[0]):
        boxes.push_back(make_box(corners[index, 0], corners[index, 1], corners[index, 2], corners[index, 3]))
    join_in_rows(&boxes)
    return (<const char*>boxes.data())[:boxes.size() * sizeof(Box)] if boxes.size() else b""
