"""Balancing and searching of the B+ tree that btree.pxd describes."""


cdef void reset(BTree* tree) noexcept nogil:
    tree.storage.clear()
    tree.spare = NULL
    tree.root.count = tree.root.height = 0
    tree.root.stale = STALE


cdef void release(BTree* tree, Node* node) noexcept nogil:
    node.children[0] = tree.spare
    tree.spare = node


cdef int reserve(BTree* tree, int nodes) except -1 nogil:
    """Have so many spare nodes at hand."""
    cdef Node* node = tree.spare
    while node != NULL and nodes:
        node, nodes = node.children[0], nodes - 1
    for _ in range(nodes):
        tree.storage.push_back(tree.root)
        release(tree, &tree.storage.back())
    return 0


cdef Node* new_node(BTree* tree, int height) except NULL nogil:
    reserve(tree, 1)
    cdef Node* node = tree.spare
    tree.spare = node.children[0]
    node.count, node.height, node.stale = 0, height, STALE
    return node


cdef inline int rank(const Node* node, Entry limit) noexcept nogil:
    """How many of the node's entries are at most `limit`."""
    cdef int count = 0, slot
    for slot in range(node.count):
        count += not precedes(limit, node.entries[slot])
    return count


cdef void shift(Node* node, int start, int by) noexcept nogil:
    """Move the slots from `start` on, opening a gap before them or closing one."""
    memmove(node.entries + start + by, node.entries + start, (node.count - start) * sizeof(Entry))
    if node.height:
        memmove(node.children + start + by, node.children + start, (node.count - start) * sizeof(Node*))
    node.count += by
    node.stale = STALE


cdef void transfer(Node* source, int start, int count, Node* target, int at) noexcept nogil:
    shift(target, at, count)
    memcpy(target.entries + at, source.entries + start, count * sizeof(Entry))
    if source.height:
        memcpy(target.children + at, source.children + start, count * sizeof(Node*))
    shift(source, start + count, -count)


cdef int split_child(BTree* tree, Node* parent, int slot) except -1 nogil:
    cdef Node* upper = new_node(tree, parent.height - 1)
    transfer(parent.children[slot], WIDTH // 2, WIDTH // 2, upper, 0)
    shift(parent, slot + 1, 1)
    parent.entries[slot + 1] = upper.entries[0]
    parent.children[slot + 1] = upper
    return 0


cdef int insert_deep(BTree* tree, Entry entry) except -1 nogil:
    cdef Node* node = &tree.root
    cdef Node* child
    cdef int slot
    if node.count == WIDTH:
        child = new_node(tree, node.height)
        child[0] = node[0]
        node.count, node.height = 1, child.height + 1
        node.children[0] = child
    # Full nodes are split on the way down, so nothing has to travel back up.
    while node.height:
        node.stale = STALE
        slot = max(rank(node, entry) - 1, 0)
        if node.children[slot].count == WIDTH:
            split_child(tree, node, slot)
            slot += not precedes(entry, node.entries[slot + 1])
        if precedes(entry, node.entries[slot]):
            node.entries[slot] = entry
        node = node.children[slot]
    insert_in_leaf(node, entry)
    return 0


cdef void even_out(BTree* tree, Node* parent, int slot) noexcept nogil:
    """Merge the children at `slot` and after it, or share their entries if they are too many."""
    cdef Node* lower = parent.children[slot]
    cdef Node* upper = parent.children[slot + 1]
    cdef int half = (lower.count + upper.count) // 2
    if lower.count + upper.count <= WIDTH - LEAST_FILL:
        transfer(upper, 0, upper.count, lower, lower.count)
        release(tree, upper)
        shift(parent, slot + 2, -1)
        return
    if lower.count < half:
        transfer(upper, 0, half - lower.count, lower, lower.count)
    else:
        transfer(lower, half, lower.count - half, upper, 0)
    parent.entries[slot + 1] = upper.entries[0]


cdef bint remove_below(BTree* tree, Node* node, Entry entry) noexcept nogil:
    if node.height == 0:
        return remove_from_leaf(node, entry)
    cdef int slot = rank(node, entry) - 1
    if slot < 0 or not remove_below(tree, node.children[slot], entry):
        return False
    node.stale = STALE
    node.entries[slot] = node.children[slot].entries[0]
    if node.children[slot].count < LEAST_FILL:
        even_out(tree, node, min(slot, node.count - 2))
    return True


cdef bint remove_deep(BTree* tree, Entry entry) noexcept nogil:
    cdef Node* only
    if not remove_below(tree, &tree.root, entry):
        return False
    if tree.root.height and tree.root.count == 1:
        only = tree.root.children[0]
        tree.root = only[0]
        release(tree, only)
    return True


cdef const Entry* last_up_to(const BTree* tree, Entry limit) noexcept nogil:
    """The greatest entry that is at most `limit`, or NULL."""
    cdef const Node* node = &tree.root
    cdef int slot = rank(node, limit) - 1
    if slot < 0:
        return NULL
    while node.height:
        node = node.children[slot]
        slot = rank(node, limit) - 1
    return &node.entries[slot]


cdef const Entry* first_after(const BTree* tree, Entry limit) noexcept nogil:
    """The least entry that is greater than `limit`, or NULL."""
    cdef const Node* node = &tree.root
    cdef const Entry* found = NULL
    cdef int slot
    while True:
        slot = rank(node, limit)
        if slot < node.count:
            found = &node.entries[slot]
        if slot == 0 or node.height == 0:
            return found
        node = node.children[slot - 1]


cdef object describe(const Node* node):
    """The subtree as dictionaries, for the tests that audit it."""
    return {
        "entries": [(node.entries[slot].key, node.entries[slot].tag) for slot in range(node.count)],
        "children": [describe(node.children[slot]) for slot in range(node.count if node.height else 0)],
        "cover": None if node.stale & STALE_COVER else <object>node.cover,
        "counts": None if node.stale & STALE_COUNTS else <object>node.counts,
    }
