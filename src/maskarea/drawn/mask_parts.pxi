"""Lists what a mask covers as parts, so that the tiles evaluate every expression and drawn shapes are only cut."""

from maskarea.tiling._native cimport PlacedSummary, Solver, Workspace, evaluate_boxes, has_outlines, sweep_operands


@cython.final
cdef class PartsSolver(Solver):
    cdef dict leaves  # by corner, so that the threads do not change the order

    def __init__(self, mask, tuning):
        super().__init__(mask, tuning._replace(reuse=False))
        self.leaves = {}

    def parts(self):
        return Parts.joined([self.leaves[corner] for corner in sorted(self.leaves)])

    cdef int sweep_flat(self, Workspace space, Box window, size_t most, PlacedSummary* out) except -1 nogil:
        cdef const vector[Box]* boxes
        cdef PartList found
        cdef size_t index
        if has_outlines(&self.program, space.flat.data()):
            if not sweep_operands(&space.sweeps, &self.program, space.flat.data(), window, most, True):
                return 0
            add_swept(&found, &space.sweeps.slanted, window, -1)
        else:
            boxes = evaluate_boxes(&space.sweeps, &self.program, space.flat.data(), most)
            if boxes == NULL:
                return 0
            for index in range(boxes.size()):
                add_box(&found, boxes[0][index], -1)
        with gil:
            self.leaves[window.x1, window.y1] = Parts()
            (<Parts>self.leaves[window.x1, window.y1]).list = found
        return 1

    cdef int join_halves(
        self, const PlacedSummary* low, const PlacedSummary* high, Box window, PlacedSummary* out
    ) except -1 nogil:
        return 0  # the leaves have no summaries
