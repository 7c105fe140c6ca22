"""Adds the known area of each placed cell whose bounds touch nothing else, without flattening it.

That is so for the gates and contacts of most standard cells. On routed sky130 chips it saves 9 to 14 % of the CPU time
of `area`, and on a routed IHP chip nothing.
"""

from maskarea.sweep.boxes._native cimport sweep_components

cdef enum:
    LEAST_WEIGHT = 4  # of an instance, on average; the search costs as much as sweeping two boxes for each
    INSTANCES_PER_BOX = 4  # with more loose boxes than that, the layer is routed and its cells are touched


cdef int128 take_isolated_instances(Sweeps* sweeps, LayerCell* cell, Box window) except -1 nogil:
    """Take them out of a cell that has no slanted edge, and return their area."""
    cdef size_t index, kept = 0, count = cell.instances.size()
    cdef double weight = 0
    cdef vector[Box] bounds
    cdef vector[int32_t] sizes
    cdef const Instance* instance
    cdef int128 area = 0
    if count < 2 or INSTANCES_PER_BOX * (cell.boxes.size() + cell.arrays.size()) > count:
        return 0
    for index in range(count):
        weight += cell.instances[index].cell.weight if cell.instances[index].cell.area else 0
    if weight < LEAST_WEIGHT * count:
        return 0
    for index in range(count):
        bounds.push_back(instance_bounds(cell.instances[index]))
    for index in range(cell.arrays.size()):
        bounds.push_back(array_bounds(&cell.arrays[index]))
    bounds.insert(bounds.end(), cell.boxes.begin(), cell.boxes.end())
    sweep_components(&sweeps.components, bounds.data(), bounds.size(), True)

    cdef const int32_t* labels = sweeps.components.labels.data()
    sizes.resize(sweeps.components.areas.size())
    for index in range(bounds.size()):
        sizes[labels[index]] += 1
    for index in range(count):
        instance = &cell.instances[index]
        if sizes[labels[index]] == 1 and instance.cell.area and contains(window, bounds[index]):
            area += instance.cell.area
        else:
            cell.instances[kept] = instance[0]
            kept += 1
    cell.instances.resize(kept)
    return area
