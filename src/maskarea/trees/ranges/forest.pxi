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


cdef class ItemSource:
    """The owners of a forest's items."""

    cdef int list_items(self, size_t owner, vector[Item]* items) except -1:
        """Append the items that an owner has now."""
        raise NotImplementedError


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

    cdef int build(self, const vector[Item]* added, const vector[Item]* erased) except -1:
        raise NotImplementedError

    cdef int search(self, Box window, vector[Tag]* found) except -1:
        raise NotImplementedError

    cdef int128 total(self, Box window) noexcept:
        return 0


cdef inline int append(vector[Item]* items, const vector[Item]* more) except -1:
    items.insert(items.end(), more.data(), more.data() + more.size())
    return 0


@cython.final
cdef class Forest(Follower):
    """Blocks of one `kind` over the items of a source."""

    def __init__(self, kind, ItemSource source):
        self.kind, self.subtracts, self.source, self.blocks = kind, kind.subtracts, source, []

    @property
    def block_count(self):
        return len(self.blocks)

    cdef int enter(self, size_t owner) except -1:
        cdef size_t before = self.added.size()
        if self.blocks:
            self.source.list_items(owner, &self.added)
            self.wear(self.added.size() - before)
        return 0

    cdef int leave(self, size_t owner) except -1:
        cdef size_t before = self.erased.size(), count
        if self.blocks:
            self.source.list_items(owner, &self.erased)
            count = self.erased.size() - before
            if not self.subtracts:
                self.erased.clear()
            self.wear(count)
        return 0

    cdef void wear(self, double amount) noexcept:
        self.allowance -= amount
        if self.allowance < 0:
            self.forget()

    cdef void forget(self) noexcept:
        cdef vector[Item] none, neither
        del self.blocks[:]
        self.added.swap(none)
        self.erased.swap(neither)

    cdef bint is_current(self, Tag tag) noexcept:
        if self.source.versions[0][tag.owner] == tag.version:
            return True
        self.allowance -= 1.0 / TOMBSTONES_PER_EDIT
        return False

    cdef int refresh(self) except -1:
        """Bring the blocks up to date. A caller who reads them directly does this first."""
        self.wear(0)
        if not self.blocks:
            return self.plant()
        return self.merge() if self.added.size() + self.erased.size() else 0

    cdef int plant(self) except -1:
        cdef vector[Item] items, none
        cdef size_t owner
        for owner in range(self.source.versions.size()):
            self.source.list_items(owner, &items)
            if owner % 4096 == 0:
                PyErr_CheckSignals()
        self.blocks.append(self.new_block(&items, &none))
        self.allowance = items.size() / 2.0
        return 0

    cdef int merge(self) except -1:
        """Make a block of the waiting items. The first block is left out, so it need not keep its items."""
        cdef vector[Item] added, erased
        cdef Py_ssize_t kept = len(self.blocks)
        cdef size_t index, current = 0
        cdef StaticTree block
        append(&added, &self.added)
        append(&erased, &self.erased)
        while kept > 1:
            block = self.blocks[kept - 1]
            if block.added.size() + block.erased.size() >= SIZE_RATIO * (added.size() + erased.size()):
                break
            append(&added, &block.added)
            append(&erased, &block.erased)
            kept -= 1
        if not self.subtracts:
            for index in range(added.size()):
                added[current] = added[index]
                current += self.is_current(added[index].tag)
            added.resize(current)
        block = self.new_block(&added, &erased)
        block.added.swap(added)
        block.erased.swap(erased)
        self.blocks[kept:] = [block]  # only now, so that Ctrl-C in a build leaves the forest as it was
        self.added.clear()
        self.erased.clear()
        return 0

    cdef StaticTree new_block(self, const vector[Item]* added, const vector[Item]* erased):
        cdef StaticTree block = self.kind()
        cdef size_t index
        block.bounds = no_box()
        for index in range(added.size()):
            block.bounds = enclosing(block.bounds, added[0][index].box)
        for index in range(erased.size()):
            block.bounds = enclosing(block.bounds, erased[0][index].box)
        if added.size() + erased.size():  # otherwise no window meets its bounds
            block.build(added, erased)
        return block

    cdef int search(self, Box window, vector[Tag]* found) except -1:
        """Append the tags of the current items that the blocks find."""
        cdef size_t start = found.size()
        cdef StaticTree block
        self.refresh()
        for block in self.blocks:
            if touching(block.bounds, window):
                block.search(window, found)
        self.drop_stale(found, start)
        return 0

    cdef void drop_stale(self, vector[Tag]* tags, size_t start) noexcept:
        cdef size_t index, kept = start
        for index in range(start, tags.size()):
            tags[0][kept] = tags[0][index]
            kept += self.is_current(tags[0][index])
        tags.erase(tags.begin() + kept, tags.end())

    cdef int128 total(self, Box window) except? -1:
        cdef int128 total = 0
        cdef StaticTree block
        self.refresh()
        for block in self.blocks:
            if touching(block.bounds, window):
                total += block.total(window)
        return total
