"""The loops over a slanted tile's faces that NumPy cannot express."""

from maskarea.base.expression cimport Program, is_covered, load_program
from maskarea.sweep.slanted.predicates cimport winding_step
from maskarea.trees.union_find cimport find, separate, unite


cdef inline size_t first_from(vector[double]& heights, double y) noexcept nogil:
    return lower_bound(heights.begin(), heights.end(), y) - heights.begin()


def mark_covered(
    const double[:, ::1] samples,
    const int64_t[:, ::1] boxes,
    const double[:, ::1] points,
    const size_t[::1] ends,
    uint8_t[::1] covered,
):
    """Set `covered` for each sample that is in a box, or that an outline winds round. Samples are sorted by y."""
    cdef vector[double] heights
    cdef vector[int64_t] windings
    cdef size_t i, sample, outline, vertex, start = 0
    cdef Point a, b
    cdef double low, high
    with nogil:
        windings.resize(samples.shape[0])
        for i in range(<size_t>samples.shape[0]):
            heights.push_back(samples[i, 1])
        for i in range(<size_t>boxes.shape[0]):
            for sample in range(first_from(heights, boxes[i, 1]), first_from(heights, boxes[i, 3])):
                covered[sample] |= (boxes[i, 0] <= samples[sample, 0]) & (samples[sample, 0] < boxes[i, 2])
        for outline in range(<size_t>ends.shape[0]):
            b = make_point(points[ends[outline] - 1, 0], points[ends[outline] - 1, 1])
            low = high = b.y
            for vertex in range(start, ends[outline]):
                a, b = b, make_point(points[vertex, 0], points[vertex, 1])
                low, high = min(low, b.y), max(high, b.y)
                for sample in range(first_from(heights, min(a.y, b.y)), first_from(heights, max(a.y, b.y))):
                    windings[sample] += winding_step(a, b, make_point(samples[sample, 0], samples[sample, 1]))
            for sample in range(first_from(heights, low), first_from(heights, high)):
                covered[sample] |= windings[sample] != 0
                windings[sample] = 0
            start = ends[outline]


def evaluate_at(steps, const int32_t[:, ::1] depths, uint8_t[::1] covered):
    """Set `covered` for each row of `depths`, which says of each operand whether it covers a point."""
    cdef Program program
    cdef vector[char] stack
    cdef Py_ssize_t row
    load_program(&program, steps)
    stack.resize(program.size())
    for row in range(depths.shape[0]):
        covered[row] = is_covered(&program, &depths[row, 0], stack.data())


def label_groups(int64_t[::1] labels, const int64_t[::1] first, const int64_t[::1] second):
    """Give each item the least index in its group, where first[i] and second[i] are in one group."""
    cdef vector[int32_t] parents
    cdef Py_ssize_t i
    with nogil:
        separate(&parents, labels.shape[0])
        for i in range(first.shape[0]):
            unite(parents.data(), first[i], second[i])
        for i in range(labels.shape[0]):
            labels[i] = find(parents.data(), i)
