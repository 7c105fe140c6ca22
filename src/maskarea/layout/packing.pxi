"""A store as bytes: what the tiles read of it, which leaves out texts and placements that are not rigid."""

from maskarea.base.packing cimport Archive, start_reading, start_writing


cdef int transfer_cell(Archive* archive, Cell* cell) except -1:
    cdef vector[int32_t] layers
    for own in layers_of(cell):
        if shape_count(own.shapes):
            layers.push_back(own.layer)
    archive.transfer_all(&cell.name)
    archive.transfer(&cell.role)
    archive.transfer_all(&cell.placements)
    archive.transfer_all(&cell.arrays)
    archive.transfer_all(&layers)
    for layer in layers:
        transfer_shapes(archive, shapes_on(cell, layer))
    return 0


def pack_store(Store store, cells=None):
    """With `cells`, all the others are packed as empty ones."""
    cdef Archive archive
    cdef Cell empty
    cdef vector[Cell*] chosen
    cdef size_t index
    cells = range(len(store)) if cells is None else cells
    store = with_whole_layers(store, cells, layers_with_shapes(store, list(cells)))
    empty.role = MISSING
    chosen.assign(store.cells.size(), &empty)
    for index in cells:
        chosen[index] = &store.cells.at(index)
    for is_writing in (False, True):
        packed = start_writing(&archive) if is_writing else None
        archive.transfer_size(&store.cells)
        for index in range(chosen.size()):
            transfer_cell(&archive, chosen[index])
    return packed


def unpack_store(bytes packed):
    cdef Archive archive
    cdef Store store = Store()
    cdef size_t index
    start_reading(&archive, packed)
    archive.transfer_size(&store.cells)
    for index in range(store.cells.size()):
        transfer_cell(&archive, &store.cells[index])
    return store
