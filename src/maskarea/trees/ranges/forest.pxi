"""Makes any static search structure dynamic, by the logarithmic method. All rebuilding of those structures is here.

A forest is a few static blocks of falling size. New items wait until the next query, then become a block together
with all those that are not much larger. So an item is rebuilt O(log n) times, and a query asks O(log n) blocks.

A block that lists keeps an erased item as a tombstone, which queries skip and merges drop. A block that sums cannot
skip anything, so the erased item goes in again, to be subtracted. Edits and skipped tombstones wear the forest, and
once they have cost about as much as building it, it is built anew.
"""

cdef enum:
    SIZE_RATIO = 4  # at least, from one block to the next
    TOMBSTONES_PER_EDIT = 64  # skipping so many costs about as much as building one item


cdef class Follower:
    """Something that is derived from owners, and must hear of their changes."""

    cdef int enter(self, size_t owner) except -1:
        """Called after an owner has got its items."""
        raise NotImplementedError

    cdef int leave(self, size_t owner) except -1:
        """Called before an owner loses its items."""
        raise NotImplementedError

    cdef void forget(self) noexcept:
        """Drop all, to derive it again when it is next needed."""


cdef class StaticTree:
    """A static structure. One that lists overrides `search`. One that sums overrides `total`, and sets `subtracts`."""

    subtracts = False

    cdef int build(self, const vector[Item]* items) except -1:
        raise NotImplementedError

    cdef int search(self, Box window, vector[Tag]* found) except -1:
        raise NotImplementedError

    cdef int128 total(self, Box window) noexcept:
        return 0


cdef class Forest(Follower):
    """Blocks of one `kind`. A subclass sets `versions`, and lists the items."""

    def __init__(self, kind):
        self.kind, self.subtracts, self.blocks = kind, kind.subtracts, []

    @property
    def block_count(self):
        return len(self.blocks)

    cdef int list_items(self, size_t owner, vector[Item]* items) except -1:
        """Append the items that an owner has now."""
        raise NotImplementedError

    cdef int enter(self, size_t owner) except -1:
        cdef size_t before = self.waiting.size()
        if self.blocks:
            self.list_items(owner, &self.waiting)
            wear(self, self.waiting.size() - before)
        return 0

    cdef int leave(self, size_t owner) except -1:
        cdef size_t before = self.waiting.size(), index
        self.enter(owner)
        for index in range(before, self.waiting.size()):
            self.waiting[index].tag.owner = ERASED
        return 0

    cdef void forget(self) noexcept:
        del self.blocks[:]
        self.waiting.clear()
        self.waiting.shrink_to_fit()

    cdef int search(self, Box window, vector[Tag]* found) except -1:
        """Append the tags of the current items that the blocks find."""
        cdef size_t start = found.size()
        cdef StaticTree block
        for block in current_blocks(self):
            if touching(block.bounds, window):
                block.search(window, found)
        drop_stale(self, found, start)
        return 0

    cdef int128 total(self, Box window) except? -1:
        cdef int128 total = 0
        cdef StaticTree block
        for block in current_blocks(self):
            if touching(block.bounds, window):
                total += block.total(window)
        return total


cdef inline void wear(Forest forest, double amount) noexcept:
    forest.allowance -= amount
    if forest.allowance < 0:
        forest.forget()


cdef inline bint is_current(Forest forest, Tag tag) noexcept:
    if forest.versions[0][tag.owner] == tag.version:
        return True
    forest.allowance -= 1.0 / TOMBSTONES_PER_EDIT
    return False


cdef void drop_stale(Forest forest, vector[Tag]* tags, size_t start) noexcept:
    cdef size_t index, kept = start
    for index in range(start, tags.size()):
        tags[0][kept] = tags[0][index]
        kept += is_current(forest, tags[0][index])
    tags.erase(tags.begin() + kept, tags.end())


cdef list current_blocks(Forest forest):
    wear(forest, 0)
    if not forest.blocks:
        plant_forest(forest)
    elif not forest.waiting.empty():
        merge_waiting(forest)
    return forest.blocks


cdef int plant_forest(Forest forest) except -1:
    cdef vector[Item] items
    cdef size_t owner
    for owner in range(forest.versions.size()):
        forest.list_items(owner, &items)
        if owner % 4096 == 0:
            PyErr_CheckSignals()
    forest.blocks.append(new_block(forest.kind, &items))
    forest.allowance = items.size() / 2.0
    return 0


cdef int merge_waiting(Forest forest) except -1:
    """Make a block of the waiting items. The first block is left out, so it need not keep its items."""
    cdef vector[Item] items = forest.waiting
    cdef Py_ssize_t staying = len(forest.blocks)
    cdef size_t index, current = 0
    cdef StaticTree block
    while staying > 1:
        block = forest.blocks[staying - 1]
        if block.kept.size() >= SIZE_RATIO * items.size():
            break
        items.insert(items.end(), block.kept.begin(), block.kept.end())
        staying -= 1
    if not forest.subtracts:
        for index in range(items.size()):
            items[current] = items[index]
            current += items[index].tag.owner != ERASED and is_current(forest, items[index].tag)
        items.resize(current)
    block = new_block(forest.kind, &items)
    block.kept.swap(items)
    forest.blocks[staying:] = [block]  # only now, so that Ctrl-C in a build leaves the forest as it was
    forest.waiting.clear()
    return 0


cdef StaticTree new_block(kind, const vector[Item]* items):
    cdef StaticTree block = kind()
    cdef size_t index
    block.bounds = no_box()
    for index in range(items.size()):
        block.bounds = enclosing(block.bounds, items[0][index].box)
    if not items.empty():  # otherwise no window meets its bounds
        block.build(items)
    return block
