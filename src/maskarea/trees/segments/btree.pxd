# An ordered multiset of (key, tag) pairs: the one balanced tree under every structure in this package.
#
# It is a B+ tree. Entries live in the leaves, which are all at one depth, and an inner node holds each child's least
# entry. An update marks its path stale, and the structures above recompute their fields there when next asked.
# A sweep's band mostly fits the root, so that case is inlined.

cdef enum:
    WIDTH = 32
    LEAST_FILL = 8  # of any node but the root

cdef enum:
    STALE_COVER = 1
    STALE_COUNTS = 2
    STALE = 3

cdef struct Entry:
    int64_t key
    int64_t tag

# The measure tree's fields, named as in the paper. Its `min` is the node's first key.
cdef struct MeasureFields:
    int64_t max
    int64_t leftmin
    int64_t rightmax
    int64_t sub

# The stabbing tree's fields.
cdef struct Counts:
    int64_t starts
    int64_t ends

cdef struct Node:
    int32_t count
    int32_t height  # 0 at a leaf
    int32_t stale
    MeasureFields cover
    Counts counts
    Entry entries[WIDTH]
    Node* children[WIDTH]

# `reset` a tree before its first use.
cdef cppclass BTree:
    Node root
    linked_list[Node] storage
    Node* spare  # unused nodes, chained through children[0]


cdef void reset(BTree* tree) noexcept nogil
cdef int insert_deep(BTree* tree, Entry entry) except -1 nogil
cdef bint remove_deep(BTree* tree, Entry entry) noexcept nogil
cdef const Entry* last_up_to(const BTree* tree, Entry limit) noexcept nogil
cdef const Entry* first_after(const BTree* tree, Entry limit) noexcept nogil


cdef inline Entry make_entry(int64_t key, int64_t tag) noexcept nogil:
    return Entry(key, tag)


cdef inline bint precedes(Entry a, Entry b) noexcept nogil:
    return a.key < b.key + (a.tag < b.tag)


cdef inline bint is_empty(const BTree* tree) noexcept nogil:
    return tree.root.count == 0


cdef inline void insert_in_leaf(Node* leaf, Entry entry) noexcept nogil:
    cdef int slot = leaf.count
    while slot > 0 and precedes(entry, leaf.entries[slot - 1]):
        leaf.entries[slot] = leaf.entries[slot - 1]
        slot -= 1
    leaf.entries[slot] = entry
    leaf.count += 1
    leaf.stale = STALE


cdef inline bint remove_from_leaf(Node* leaf, Entry entry) noexcept nogil:
    cdef int slot = 0
    while slot < leaf.count and (leaf.entries[slot].key != entry.key) | (leaf.entries[slot].tag != entry.tag):
        slot += 1
    if slot == leaf.count:
        return False
    leaf.count -= 1
    while slot < leaf.count:
        leaf.entries[slot] = leaf.entries[slot + 1]
        slot += 1
    leaf.stale = STALE
    return True


cdef inline int insert(BTree* tree, Entry entry) except -1 nogil:
    if tree.root.height or tree.root.count == WIDTH:
        return insert_deep(tree, entry)
    insert_in_leaf(&tree.root, entry)
    return 0


cdef inline bint remove(BTree* tree, Entry entry) noexcept nogil:
    """Remove one copy of the entry, and say whether there was one."""
    return remove_deep(tree, entry) if tree.root.height else remove_from_leaf(&tree.root, entry)
