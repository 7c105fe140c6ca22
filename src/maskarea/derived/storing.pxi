"""Turns the tree of a whole layer into cells. Equal tiles whose pieces got the same verdicts become one cell."""

from maskarea.layout._native cimport DEFINED, Cell, Placement, Shapes, Store, shapes_on

cdef enum:
    NO_CELL = -1


@cython.final
cdef class Storing:
    cdef Store store
    cdef int32_t layers[2]  # of exact shapes, and of stencils
    cdef bint is_used[2]
    cdef unordered_map[string, int32_t] cells  # by a tree's address and verdicts

    def __init__(self):
        self.store = Store()
        self.layers[0], self.layers[1] = self.store.layer_index("shapes"), self.store.layer_index("stencils")

    cdef Cell* opened(self, int32_t* index) except NULL nogil:
        if index[0] == NO_CELL:
            index[0] = self.store.add_cell(DEFINED)
        return &self.store.cells[index[0]]

    cdef Shapes* shapes(self, int32_t* index, bint is_stencil) except NULL nogil:
        self.is_used[is_stencil] = True
        return shapes_on(self.opened(index), self.layers[is_stencil])

    cdef tuple finished(self, int32_t* top):
        """The store, its top cell, and the layer with exact shapes if there are any."""
        self.opened(top)
        return self.store, top[0], (self.layers[0],) if self.is_used[0] else ()

    cdef int place(self, const ChoiceBranch* branch, const char* verdicts, int32_t* parent) except -1 nogil:
        """`verdicts` says which of the parent's undecided pieces were chosen in the end."""
        cdef const ChoiceTree* tree = branch.tree.get()
        cdef string key = string(<const char*>&tree, sizeof(tree))
        cdef size_t index
        cdef int32_t cell = NO_CELL
        for index in range(branch.owners.size()):
            key.push_back(is_chosen(branch.owners[index], verdicts))
        if self.cells.count(key):
            cell = self.cells[key]
        else:
            self.fill(tree, key.data() + sizeof(tree), &cell)
            self.cells[key] = cell
        if cell != NO_CELL:
            self.opened(parent).placements.push_back(Placement(cell, 0, branch.x, branch.y))
        return 0

    cdef int fill(self, const ChoiceTree* tree, const char* verdicts, int32_t* cell) except -1 nogil:
        cdef size_t index
        for index in range(tree.boxes.size()):
            if is_chosen(tree.boxes[index].owner, verdicts):
                self.shapes(cell, tree.boxes[index].is_stencil).boxes.push_back(tree.boxes[index].box)
        for index in range(tree.hulls.size()):
            if is_chosen(tree.hulls[index].owner, verdicts):
                append_outline(&self.shapes(cell, True).outlines, tree.hulls[index].corners, 6)
        for index in range(tree.branches.size()):
            self.place(&tree.branches[index], verdicts, cell)
        return 0


cdef inline bint is_chosen(int32_t owner, const char* verdicts) noexcept nogil:
    return verdicts[owner] if owner >= 0 else owner == CHOSEN


cdef int add_branch(ChoiceTree* tree, const PlacedSummary* part, Box window) except -1 nogil:
    tree.branches.resize(tree.branches.size() + 1)
    cdef ChoiceBranch* branch = &tree.branches.back()
    branch.tree = (<const ChoiceSummary*>part.summary.get()).tree
    branch.x, branch.y = part.window.x1 - window.x1, part.window.y1 - window.y1
    return 0


cdef tuple stored(const PlacedSummary* whole):
    """A store, its top cell, and the layers there with shapes and with stencils, of which there are none or one."""
    cdef Storing storing = Storing()
    cdef ChoiceTree root
    cdef int32_t top = NO_CELL
    with nogil:
        if whole.summary.get() != NULL:
            add_branch(&root, whole, make_box(0, 0, 0, 0))
            storing.fill(&root, NULL, &top)
    return *storing.finished(&top), (storing.layers[1],) if storing.is_used[1] else ()
