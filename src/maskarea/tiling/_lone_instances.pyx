"""A placed figure whose bounds meet nothing else adds its own area, and need not be flattened.

That is so for the gates and contacts of most standard cells.
"""

from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from maskarea.geometry cimport contains
from maskarea.sweep._components cimport sweep_components
from maskarea.tiling._figure cimport Instance, grid_bounds, instance_bounds

cdef enum:
    LEAST_WEIGHT = 4  # of an instance, on average; the search costs as much as sweeping two boxes for each
    INSTANCES_PER_BOX = 4  # with more loose boxes than that, the layer is routed and its cells are touched


cdef int128 take_lone_instances(Sweeps* sweeps, Figure* figure, Box window) except -1 nogil:
    """Take them out of a figure that has no slanted edge, and return their area."""
    cdef size_t index, kept = 0, count = figure.instances.size()
    cdef double weight = 0
    cdef vector[Box] bounds
    cdef vector[int32_t] sizes
    cdef const Instance* instance
    cdef int128 area = 0
    if count < 2 or INSTANCES_PER_BOX * (figure.boxes.size() + figure.grids.size()) > count:
        return 0
    for index in range(count):
        weight += figure.instances[index].figure.weight if figure.instances[index].figure.area else 0
    if weight < LEAST_WEIGHT * count:
        return 0
    for index in range(count):
        bounds.push_back(instance_bounds(figure.instances[index]))
    for index in range(figure.grids.size()):
        bounds.push_back(grid_bounds(&figure.grids[index]))
    bounds.insert(bounds.end(), figure.boxes.begin(), figure.boxes.end())
    sweep_components(&sweeps.components, bounds.data(), bounds.size(), True)

    cdef const int32_t* labels = sweeps.components.labels.data()
    sizes.resize(sweeps.components.areas.size())
    for index in range(bounds.size()):
        sizes[labels[index]] += 1
    for index in range(count):
        instance = &figure.instances[index]
        if sizes[labels[index]] == 1 and instance.figure.area and contains(window, bounds[index]):
            area += instance.figure.area
        else:
            figure.instances[kept] = instance[0]
            kept += 1
    figure.instances.resize(kept)
    return area
