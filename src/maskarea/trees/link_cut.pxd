# Sleator and Tarjan's link-cut trees: a forest of rooted trees under `link` and `cut`, in O(log n) amortized time.
#
# Each tree is divided into paths, and each path is a splay tree in which shallower nodes lie to the left. Splaying
# gives the bound of the paper's biased search trees without their weights. Nodes are indices into one array.

from libc.stdint cimport int32_t

cdef enum:
    NO_NODE = -1

cdef struct PathNode:
    double key  # the owner's, for its searches along a path
    int32_t sons[2]  # in the path's splay tree
    int32_t up  # the father there; for that tree's root, the node that the path hangs from
    int32_t parent  # in the forest


cdef inline PathNode unlinked_node() noexcept nogil:
    cdef PathNode node
    node.key = 0
    node.sons[0] = node.sons[1] = node.up = node.parent = NO_NODE
    return node


cdef inline int son_number(const PathNode* nodes, int32_t node) noexcept nogil:
    """Which son of its father a node is, or -1 for the root of a splay tree."""
    cdef int32_t up = nodes[node].up
    if up == NO_NODE:
        return -1
    return (nodes[up].sons[0] == node) + 2 * (nodes[up].sons[1] == node) - 1


cdef inline void rotate_up(PathNode* nodes, int32_t node, int which, int fathers) noexcept nogil:
    """`which` and `fathers` are the son numbers of the node and of its father."""
    cdef int32_t father = nodes[node].up, inner = nodes[node].sons[1 - which]
    nodes[node].up = nodes[father].up
    if fathers >= 0:
        nodes[nodes[father].up].sons[fathers] = node
    nodes[father].sons[which] = inner
    if inner != NO_NODE:
        nodes[inner].up = father
    nodes[node].sons[1 - which] = father
    nodes[father].up = node


cdef inline void splay(PathNode* nodes, int32_t node) noexcept nogil:
    """Make a node the root of its path's splay tree."""
    cdef int which = son_number(nodes, node), fathers, above
    while which >= 0:
        fathers = son_number(nodes, nodes[node].up)
        if fathers < 0:
            rotate_up(nodes, node, which, fathers)
            return
        above = son_number(nodes, nodes[nodes[node].up].up)
        if which == fathers:
            rotate_up(nodes, nodes[node].up, fathers, above)
            rotate_up(nodes, node, which, above)
        else:
            rotate_up(nodes, node, which, fathers)
            rotate_up(nodes, node, fathers, above)
        which = above


cdef inline void expose(PathNode* nodes, int32_t node) noexcept nogil:
    """Make one splay tree of the path from the root to a node, with that node on top."""
    cdef int32_t below = NO_NODE, step = node
    while step != NO_NODE:
        splay(nodes, step)
        nodes[step].sons[1] = below
        below, step = step, nodes[step].up
    splay(nodes, node)


cdef inline void link(PathNode* nodes, int32_t root, int32_t parent) noexcept nogil:
    """Hang a tree's root from a node of another tree."""
    splay(nodes, root)
    expose(nodes, parent)
    nodes[root].up = nodes[root].parent = parent


cdef inline void cut(PathNode* nodes, int32_t node) noexcept nogil:
    """Part a node from its parent."""
    expose(nodes, node)
    nodes[nodes[node].sons[0]].up = NO_NODE
    nodes[node].sons[0] = nodes[node].parent = NO_NODE
