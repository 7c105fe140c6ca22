"""Builds the graph of two neighbouring tiles from their runs.

A tile of several planes as a graph. In a leaf, a node is a piece of one plane whose parts share edges. In a join,
it is whatever the halves left open. nets/ and antenna/ each reduce such a graph to a summary.

Contact is strong if it is a shared edge within a plane, or shared area between two. Any other contact is weak.
"""

from libc.math cimport INFINITY
from libcpp.algorithm cimport lower_bound

from maskarea.base.expression cimport Program
from maskarea.sweep.slanted.runs cimport Run, compare_positions, distance_between, moved_run, position_value
from maskarea.tiling._native cimport (
    FAR_SIDES, UNWANTED, Fragment, Half, PieceTotals, SeamContact, SeamWalk, Summary, TrapezoidFragment, closed_owner,
    next_contact, reaches_side, seam_axis, start_seam,
)
from maskarea.trees.union_find cimport find, separate

ctypedef uint64_t Traits  # the bits of nets/solver.pxi's Trait

# What it means if shapes of two planes meet. Those after JOINING are the loose contacts.
cpdef enum Relation:
    UNRELATED
    ENTANGLING  # if they overlap
    NAMING  # one is a label's point
    JOINING
    WEAKLY_JOINING
    BRIDGING  # one is a wire, and the other a resistor or a transistor's channel
    TAPPING  # one is a wire, and the other a well

cdef struct PlaneMark:
    double x
    double y
    int32_t plane
    int32_t index  # in the plane stack

# Links that have one plane in common, such as a cut's. One sweep finds the contacts of all.
cdef cppclass Star:
    int hub
    vector[int] links

# A plane stack, as plane_stack.py describes it.
cdef cppclass Plan:
    vector[Program] programs
    vector[Program] guards
    vector[pair[int, int]] links
    vector[Star] stars  # each link is in one
    vector[uint8_t] attachments  # by plane: its Relation to the wires. Empty if all are wires
    bint corner
    vector[PlaneMark] marks  # by x
    vector[char] outlined  # by plane: whether its perimeters are wanted
    bint drawing

cdef struct GraphNode:
    PieceTotals piece
    double perimeter  # as if the plane ended at the tile's sides
    double anchor  # the least y at the piece's least x
    int32_t plane

cdef struct Link:
    int32_t first  # nodes
    int32_t second
    int32_t lower  # planes
    int32_t upper
    double x  # the least point of a weak contact
    double y

cdef struct Pin:
    int32_t mark
    int32_t owner

# A stretch of the seam that is inside a plane, and so no part of its outline.
cdef struct Stitch:
    int32_t node
    int32_t plane
    double length

cdef cppclass TileGraph:
    vector[int32_t] parents  # the sets of nodes that strong contacts join
    vector[Link] strong  # those that joined two sets
    vector[Link] weak
    size_t thinned_size
    vector[vector[Run]] runs  # at 4 * plane + side
    bint slanted

    vector[Traits] traits  # by node, if the solver needs them

    vector[Stitch] stitches  # of a join; the rest is of a leaf
    vector[GraphNode] nodes
    vector[Pin] pins
    vector[Fragment] fragments
    vector[TrapezoidFragment] trapezoids

# What the summaries of all graphs have.
cdef cppclass GraphSummary(Summary):
    size_t open_count
    vector[vector[Run]] runs


cdef inline Relation loose_relation(const vector[uint8_t]* attachments, int first, int second) noexcept nogil:
    """Of a contact between two planes that is not strong. Between a wire and what is no wire, none is strong."""
    if attachments.empty() or attachments[0][first] == attachments[0][second]:
        return WEAKLY_JOINING
    return TAPPING if attachments[0][first] == TAPPING or attachments[0][second] == TAPPING else BRIDGING


cdef inline int add_strong(TileGraph* graph, int32_t first, int32_t second, int lower, int upper) except -1 nogil:
    cdef int32_t* parents = graph.parents.data()
    cdef int32_t a = find(parents, first), b = find(parents, second)
    if a != b:
        parents[max(a, b)] = min(a, b)
        graph.strong.push_back(Link(first, second, lower, upper, 0, 0))
    return 0


cdef bint mark_before(const PlaneMark& a, const PlaneMark& b) noexcept nogil:
    if a.x != b.x:
        return a.x < b.x
    if a.y != b.y:
        return a.y < b.y
    return a.plane < b.plane if a.plane != b.plane else a.index < b.index


cdef inline const PlaneMark* first_mark_from(const vector[PlaneMark]* marks, double x) noexcept nogil:
    """In a list that is sorted by `mark_before`."""
    cdef PlaneMark* first = <PlaneMark*>marks.data()
    return lower_bound(first, first + marks.size(), PlaneMark(x, -INFINITY, 0, 0), &mark_before)

cdef enum:
    FEWEST_THINNED = 1 << 16


cdef int start_graph(const Plan* plan, TileGraph* graph) except -1 nogil:
    graph.parents.clear()
    graph.strong.clear()
    graph.weak.clear()
    graph.runs.clear()
    graph.runs.resize(4 * plan.programs.size())
    graph.traits.clear()
    graph.stitches.clear()
    graph.nodes.clear()
    graph.pins.clear()
    graph.fragments.clear()
    graph.trapezoids.clear()
    graph.thinned_size = 0
    graph.slanted = False
    return 0


cdef bint link_before(const Link& a, const Link& b) noexcept nogil:
    if a.x != b.x:
        return a.x < b.x
    if a.y != b.y:
        return a.y < b.y
    return a.lower < b.lower if a.lower != b.lower else a.upper < b.upper


cdef bint same_ends(const Link& a, const Link& b) noexcept nogil:
    return a.first == b.first and a.second == b.second and a.lower == b.lower and a.upper == b.upper


cdef bint ends_before(const Link& a, const Link& b) noexcept nogil:
    if a.first != b.first:
        return a.first < b.first
    if a.second != b.second:
        return a.second < b.second
    if a.lower != b.lower:
        return a.lower < b.lower
    return a.upper < b.upper if a.upper != b.upper else link_before(a, b)


cdef void thin_links(vector[Link]* links) noexcept nogil:
    """Keep the least link between each two nodes, for each two planes, since those tell its Relation."""
    sort(links.begin(), links.end(), ends_before)
    links.erase(unique(links.begin(), links.end(), &same_ends), links.end())


cdef int add_weak(TileGraph* graph, Link link) except -1 nogil:
    if find(graph.parents.data(), link.first) == find(graph.parents.data(), link.second):
        return 0
    graph.weak.push_back(link)
    if graph.weak.size() > 2 * graph.thinned_size + FEWEST_THINNED:  # n boxes on one spot can abut n others
        thin_links(&graph.weak)
        graph.thinned_size = graph.weak.size()
    return 0


cdef int marks_in(const Plan* plan, Box window, vector[PlaneMark]* found) except -1 nogil:
    """Those in the closed window, by x. With nowhere to put them, only return whether there are any."""
    cdef const PlaneMark* mark = first_mark_from(&plan.marks, window.x1)
    cdef const PlaneMark* end = plan.marks.data() + plan.marks.size()
    while mark != end and mark.x <= window.x2:
        if window.y1 <= mark.y <= window.y2:
            if found == NULL:
                return 1
            found.push_back(mark[0])
        mark += 1
    return 0


cdef inline const vector[Run]* runs_of(const Half* half, int plane, int side) noexcept nogil:
    return &(<const GraphSummary*>half.summary).runs[4 * plane + side]


cdef int link_across_seam(
    const Plan* plan, const Half* halves, int axis, int low_plane, int high_plane, TileGraph* graph
) except -1 nogil:
    """Link what one plane has before the seam to what another, or the same, has after it."""
    cdef const vector[Run]* before = runs_of(&halves[0], low_plane, axis + FAR_SIDES)
    cdef double seam = halves[1].origin[axis], low
    cdef int lower = min(low_plane, high_plane), upper = max(low_plane, high_plane)
    cdef SeamWalk walk
    cdef SeamContact at
    start_seam(&walk, halves, axis, before, runs_of(&halves[1], high_plane, axis), plan.corner)
    while next_contact(&walk, &at):
        if lower == upper and not at.is_point:
            add_strong(graph, at.first, at.second, lower, upper)
            if plan.outlined[lower]:
                graph.stitches.push_back(Stitch(at.second, lower, distance_between(at.low, at.high)))
        else:
            low = position_value(at.low)
            add_weak(graph, Link(at.first, at.second, lower, upper, low if axis else seam, seam if axis else low))
    return 0


cdef inline bint goes_on(Run before, Run after) noexcept nogil:
    return before.piece == after.piece and compare_positions(before.high, after.low) == 0


cdef int gather_runs(const Half* half, int plane, int side, TileGraph* graph) except -1 nogil:
    cdef const vector[Run]* given = runs_of(half, plane, side)
    cdef vector[Run]* runs = &graph.runs[4 * plane + side]
    cdef size_t index
    cdef Run run
    runs.reserve(runs.size() + given.size())
    for index in range(given.size()):
        run = moved_run(given[0][index], half.origin[1 - (side & 1)])
        run.piece = find(graph.parents.data(), half.first_piece + run.piece)
        if index == 0 and not runs.empty() and goes_on(runs.back(), run):
            runs.back().high = run.high
        else:
            runs.push_back(run)
    return 0


cdef int join_graphs(const Plan* plan, Half* halves, Box window, TileGraph* graph) except -1 nogil:
    """The nodes are those that are open in the first half, then those of the second, from its `first_piece`."""
    cdef size_t index, count = 0
    cdef int which, plane, side, planes = plan.programs.size(), axis = seam_axis(halves)
    cdef pair[int, int] link
    start_graph(plan, graph)
    for which in range(2):
        if halves[which].summary != NULL:
            halves[which].first_piece = count
            count += (<const GraphSummary*>halves[which].summary).open_count
            graph.slanted |= halves[which].summary.slanted
    separate(&graph.parents, count)
    if axis >= 0:
        for plane in range(planes):
            link_across_seam(plan, halves, axis, plane, plane, graph)
        for index in range(plan.links.size()):
            link = plan.links[index]
            link_across_seam(plan, halves, axis, link.first, link.second, graph)
            link_across_seam(plan, halves, axis, link.second, link.first, graph)
    for side in range(4):
        for which in range(2):
            if reaches_side(&halves[which], window, side):
                for plane in range(planes):
                    gather_runs(&halves[which], plane, side, graph)
    return 0


cdef inline int32_t adopted(int32_t owner, const Half* half, int32_t first_closed) noexcept nogil:
    """Renumber an owner of one half for the joined tile. An open one becomes a node of its graph."""
    if owner >= 0:
        return half.first_piece + owner
    return UNWANTED if owner == UNWANTED else closed_owner(first_closed + closed_owner(owner))


cdef int number_open(TileGraph* graph, GraphSummary* summary, vector[int32_t]* numbers) except -1 nogil:
    """Number the nodes that runs refer to, and move the runs to the summary. Other nodes get -1."""
    cdef size_t side, index
    cdef Run* run
    numbers.assign(graph.parents.size(), -1)
    summary.slanted = graph.slanted
    summary.runs.swap(graph.runs)
    for side in range(summary.runs.size()):
        summary.extra_bytes += sizeof(vector[Run]) + summary.runs[side].capacity() * sizeof(Run)
        for index in range(summary.runs[side].size()):
            run = &summary.runs[side][index]
            if numbers[0][run.piece] < 0:
                numbers[0][run.piece] = summary.open_count
                summary.open_count += 1
            run.piece = numbers[0][run.piece]
    return 0
