"""Moves a layer's shapes to the store's shelf (shelf.py), and fetches them back for as long as they are needed."""

from maskarea.base.packing cimport Archive, start_reading, start_writing


cdef int transfer_boxes(Archive* archive, vector[Box]* boxes) except -1:
    """At half their size if each side fits 32 bits, as nearly all from GDSII do."""
    cdef vector[int32_t] sides
    cdef bint fits = True
    cdef size_t index
    cdef Box box, allowed = make_box(INT32_MIN, INT32_MIN, INT32_MAX, INT32_MAX)
    sides.resize(4 * boxes.size())
    for index in range(boxes.size()):
        box = boxes[0][index]
        fits &= contains(allowed, box)
        sides[4 * index], sides[4 * index + 1] = box.x1, box.y1
        sides[4 * index + 2], sides[4 * index + 3] = box.x2, box.y2
    archive.transfer(&fits)
    if not fits:
        archive.transfer_all(boxes)
        return 0
    archive.transfer_all(&sides)
    for index in range(0, sides.size() if archive.reading else 0, 4):
        boxes.push_back(make_box(sides[index], sides[index + 1], sides[index + 2], sides[index + 3]))
    return 0


cdef int transfer_shapes(Archive* archive, Shapes* shapes) except -1:
    """Only the held shapes, not those on the shelf."""
    transfer_boxes(archive, &shapes.boxes)
    archive.transfer_all(&shapes.outlines.points)
    archive.transfer_all(&shapes.outlines.ends)
    return 0


cdef int shelve(Store store, Shapes* shapes) except -1:
    cdef Archive archive
    cdef ShelvedBatch batch
    transfer_shapes(&archive, shapes)
    packed = start_writing(&archive)
    transfer_shapes(&archive, shapes)
    batch.start, batch.size, batch.bounds = store.shelf.put(packed), len(packed), held_bounds(shapes)
    batch.count, batch.weight = held_count(shapes), held_weight(shapes)
    shapes.shelved.push_back(batch)
    clear_held(shapes)
    return 0


cdef const Shapes* shapes_part(Store store, const Shapes* shapes, size_t part, Shapes* room) except NULL nogil:
    """One of `part_count`. A batch from the shelf is valid until `room` is used again."""
    cdef Archive archive
    if part == shapes.shelved.size():
        return shapes
    clear_held(room)
    with gil:
        packed = store.shelf.get(shapes.shelved[part].start, shapes.shelved[part].size)
        start_reading(&archive, packed)
        transfer_shapes(&archive, room)
    return room


cdef const Shapes* whole_shapes(Store store, const Shapes* shapes, Shapes* room) except NULL nogil:
    """All of a layer's shapes, in memory and in their drawn order. They are in `room` if some had to be fetched."""
    cdef Shapes batch, nothing
    cdef size_t part
    if shapes.shelved.empty():
        return shapes
    swap[Shapes](room[0], nothing)
    for part in range(part_count(shapes)):
        batch = shapes_part(store, shapes, part, &batch)[0]
        batch.shelved.clear()
        move_shapes(&batch, room)
    return room


cdef Store with_whole_layers(Store store, cells, set layers):
    """The store itself, or else a copy in which some layers of some cells have nothing on the shelf."""
    cdef Store copy = store
    for cell in () if store.shelf is None else cells:
        for own in layers_of(&store.cells[cell]):
            if own.layer in layers and not own.shapes.shelved.empty():
                if copy is store:
                    copy = Store()
                    copy.cells, copy.layer_keys, copy.shelf = store.cells, store.layer_keys, store.shelf
                whole_shapes(store, own.shapes, &copy.cells[cell].shapes.at(own.layer))
    return copy
