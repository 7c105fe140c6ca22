"""Estimates how many shapes both halves would have to sweep after a cut."""

cdef enum:
    SAMPLED_BOXES = 256
    SAMPLED_INSTANCES = 1024


cdef inline double parted(const LayerCell* cell, int axis) noexcept nogil:
    """How many shapes a line through the cell meets, on average."""
    return cell.lengths[axis] / extent(cell.bounds, axis)


cdef inline double fraction_near(Box box, int axis, Coord at, Coord halo) noexcept nogil:
    """The fraction of a box that lies within the halo of a line."""
    cdef Coord near = min(high_side(box, axis), at + halo) - max(low_side(box, axis), at - halo)
    return <double>max(near, 0) / extent(box, axis)


cdef inline bint straddles(Box box, int axis, Coord at) noexcept nogil:
    return (low_side(box, axis) < at) & (at < high_side(box, axis))


cdef double crossed_outlines(const LayerCell* cell, int axis, Coord at) noexcept nogil:
    cdef size_t outline, index, edges = 0
    cdef const Point* points = cell.outlines.points.data()
    cdef Point previous
    for outline in range(cell.outlines.ends.size()):
        if not straddles(cell.outline_boxes[outline], axis, at):
            continue
        previous = points[cell.outlines.ends[outline] - 1]
        for index in range(outline_start(&cell.outlines, outline), cell.outlines.ends[outline]):
            if axis:
                edges += (previous.y < at) != (points[index].y < at)
            else:
                edges += (previous.x < at) != (points[index].x < at)
            previous = points[index]
    return VERTEX_WEIGHT * edges


cdef inline size_t sampled(size_t index, size_t stride, size_t count) noexcept nogil:
    # The offset varies, so that the sample cannot fall in step with the order of drawing.
    return min(index * stride + (<uint32_t>(index * 0x9E3779B9U) * stride >> 32), count - 1)


cdef inline Box sampled_box(const LayerCell* cell, size_t index, size_t stride) noexcept nogil:
    return cell.boxes[sampled(index, stride, cell.boxes.size())]


cdef double crossed_shapes(const LayerCell* cell, int axis, Coord at) noexcept nogil:
    cdef size_t index, stride = 1 + cell.boxes.size() // SAMPLED_BOXES
    cdef double total = crossed_outlines(cell, axis, at), fraction
    cdef Instance instance
    cdef const InstanceArray* array
    for index in range((cell.boxes.size() + stride - 1) // stride):
        total += stride * straddles(sampled_box(cell, index, stride), axis, at)
    stride = 1 + cell.instances.size() // SAMPLED_INSTANCES
    for index in range((cell.instances.size() + stride - 1) // stride):
        instance = cell.instances[sampled(index, stride, cell.instances.size())]
        if straddles(instance_bounds(instance), axis, at):
            total += stride * parted(instance.cell, axis)
    for index in range(cell.arrays.size()):
        array = &cell.arrays[index]
        if straddles(array_bounds(array), axis, at):
            fraction = <double>extent(array.first.cell.bounds, axis) / extent(array_bounds(array), axis)
            total += fraction * copies(array) * parted(array.first.cell, axis)
    return total


cdef double shapes_in_halo(const LayerCell* cell, int axis, Coord at, Coord halo) noexcept nogil:
    """About how many lie near a line, besides those that it meets."""
    cdef size_t index, stride = 1 + cell.boxes.size() // SAMPLED_BOXES
    cdef double total = 0, place
    cdef const InstanceArray* array
    cdef Box box
    for index in range((cell.boxes.size() + stride - 1) // stride):
        box = sampled_box(cell, index, stride)
        total += stride * (straddles(widened(box, halo), axis, at) and not straddles(box, axis, at))
    for index in range(cell.outlines.points.size()):
        place = cell.outlines.points[index].y if axis else cell.outlines.points[index].x
        total += VERTEX_WEIGHT * (fabs(place - at) < halo)
    for index in range(cell.instances.size()):
        box = instance_bounds(cell.instances[index])
        total += cell.instances[index].cell.weight * fraction_near(box, axis, at, halo)
    for index in range(cell.arrays.size()):
        array = &cell.arrays[index]
        total += copies(array) * array.first.cell.weight * fraction_near(array_bounds(array), axis, at, halo)
    return total
