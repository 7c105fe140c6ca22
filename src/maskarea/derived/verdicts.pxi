"""The summary of a tile whose pieces are being chosen, and the verdict on each piece as soon as it can be given.

Plane 0 is the layer to choose from, and plane 1 the layer that it is held against. Each has a mask's summary, which
finds its pieces. A leaf or a join numbers a plane's pieces: the open ones, those that close here, and then those that
are *waiting*. A closed piece waits while it meets two open pieces of the other plane, which may yet turn out to be one.
"""

from maskarea.base.criteria import Quantity
from maskarea.base.errors import LimitError

from maskarea.masks._native cimport CoverSummary
from maskarea.sweep.slanted._native cimport Meeting
from maskarea.sweep.slanted.runs cimport Run
from maskarea.tiling._native cimport (
    UNWANTED, FragmentTree, PieceTotals, PlacedSummary, Summary, fixed, fixed_from_double,
)

cdef enum:
    CHOSEN = UNWANTED - 1  # an owner is this, UNWANTED, or the number of a piece that has no verdict yet
    MOST_CONTACTS = 1 << 26  # in one tile

cdef int AREA = Quantity.AREA, BOX_WIDTH = Quantity.BOX_WIDTH, BOX_HEIGHT = Quantity.BOX_HEIGHT
cdef int SHORT_SIDE = Quantity.SHORT_SIDE, LONG_SIDE = Quantity.LONG_SIDE, HOLES = Quantity.HOLES
cdef int SQUARE = Quantity.SQUARE, FILLING = Quantity.FILLING

# A `Criterion`, with fixed-point limits in half units.
cdef struct Judging:
    int quantity
    int128 least
    int128 most
    bint opposite
    int planes
    Meeting meeting  # the least that two pieces must share to count
    bint counts  # else it matters only whether a piece meets any
    bint extents  # the box around each piece is wanted in place of the piece

cdef struct OwnedBox:
    Box box
    int32_t owner
    bint is_stencil  # the piece is what plane 0 has in this box

cdef struct OwnedHull:
    Point corners[6]  # of a stencil
    int32_t owner

cdef cppclass ChoiceTree

cdef cppclass ChoiceBranch:
    shared_ptr[ChoiceTree] tree
    Coord x
    Coord y
    vector[int32_t] owners  # here, of each piece that has no verdict there

# What a tile keeps or may yet keep, from its corner. Equal tiles share one.
cdef cppclass ChoiceTree:
    vector[OwnedBox] boxes
    vector[OwnedHull] hulls
    vector[ChoiceBranch] branches

ctypedef pair[int32_t, int32_t] PiecePair  # of planes 0 and 1

cdef cppclass ChoiceSummary(Summary):
    shared_ptr[CoverSummary] planes[2]
    size_t piece_counts[2]
    vector[int64_t] met  # by piece of plane 0: the pieces of plane 1 that it has met, apart from those in `contacts`
    vector[PiecePair] contacts
    size_t thinned_size
    bint has_dropped  # some piece
    shared_ptr[ChoiceTree] tree


cdef ChoiceSummary* start_choice(PlacedSummary* out, Box window) except NULL nogil:
    cdef shared_ptr[ChoiceSummary] made = make_shared[ChoiceSummary]()
    made.get().tree = make_shared[ChoiceTree]()
    out.summary, out.window = static_pointer_cast[Summary, ChoiceSummary](made), window
    return made.get()


cdef inline int32_t piece_number(const CoverSummary* plane, int32_t owner) noexcept nogil:
    """From an owner in the plane's own tree of fragments."""
    return owner if owner >= 0 else <int32_t>plane.open.size() + (UNWANTED - 1 - owner)


cdef void thin_contacts(ChoiceSummary* summary) noexcept nogil:
    sort(summary.contacts.begin(), summary.contacts.end())
    summary.contacts.erase(unique(summary.contacts.begin(), summary.contacts.end()), summary.contacts.end())
    summary.thinned_size = summary.contacts.size()


cdef inline int add_contact(const Judging* judging, ChoiceSummary* summary, int32_t own, int32_t other) except -1 nogil:
    if not judging.counts:
        summary.met[own] = 1
        return 0
    summary.contacts.push_back(PiecePair(own, other))
    if summary.contacts.size() > 2 * summary.thinned_size + (1 << 16):
        thin_contacts(summary)
        if summary.contacts.size() > MOST_CONTACTS:
            raise LimitError("over 2^26 pairs of pieces meet in one place, which is too many to count. Drop the count.")
    return 0


cdef int128 quantity_of(int quantity, const PieceTotals* piece) noexcept nogil:
    cdef double width = piece.bounds[2] - piece.bounds[0], height = piece.bounds[3] - piece.bounds[1]
    if quantity == AREA:
        return piece.area
    if quantity == HOLES:
        return fixed(1 - piece.euler)
    if quantity == BOX_WIDTH or quantity == BOX_HEIGHT:
        return fixed_from_double(width if quantity == BOX_WIDTH else height)
    if quantity == SHORT_SIDE or quantity == LONG_SIDE:
        return fixed_from_double(min(width, height) if quantity == SHORT_SIDE else max(width, height))
    if quantity == FILLING:
        return <int128>(<double>piece.area / max(width, height) ** 2)
    cdef bint is_whole = floor(width) == width and floor(height) == height
    cdef int128 box = fixed(<int128>width * <int128>height) if is_whole else fixed_from_double(width * height)
    # The least corner that can be cut off on the grid is half a square.
    return fixed(4 * (box - piece.area) < fixed(1) and (quantity != SQUARE or width == height))


cdef inline int32_t verdict_on(const Judging* judging, int128 quantity) noexcept nogil:
    return CHOSEN if (judging.least <= quantity <= judging.most) != judging.opposite else <int32_t>UNWANTED


cdef int count_sure_contacts(ChoiceSummary* summary) except -1 nogil:
    """Count and drop each contact that no later join can make equal to another."""
    cdef int32_t own_open = summary.planes[0].get().open.size(), other_open = summary.planes[1].get().open.size()
    cdef vector[int32_t] own_degrees, other_degrees  # how many open pieces each one meets
    cdef PiecePair contact
    cdef bint may_repeat
    cdef size_t kept = 0
    thin_contacts(summary)
    own_degrees.resize(summary.piece_counts[0])
    other_degrees.resize(summary.piece_counts[1])
    for contact in summary.contacts:
        own_degrees[contact.first] += contact.second < other_open
        other_degrees[contact.second] += contact.first < own_open
    for contact in summary.contacts:
        if contact.first < own_open:
            may_repeat = contact.second < other_open or other_degrees[contact.second] > 1
        else:
            may_repeat = contact.second < other_open and own_degrees[contact.first] > 1
        summary.contacts[kept], kept = contact, kept + may_repeat
        summary.met[contact.first] += not may_repeat
    summary.contacts.resize(kept)
    summary.contacts.shrink_to_fit()
    return 0


cdef inline int32_t keep_waiting(vector[int32_t]* numbers, int32_t piece, size_t* count) noexcept nogil:
    if numbers[0][piece] < 0:
        numbers[0][piece] = count[0]
        count[0] += 1
    return numbers[0][piece]


cdef int renumber_undecided(ChoiceSummary* summary, int planes, vector[int32_t]* numbers) except -1 nogil:
    """Fill a list for each plane: the open pieces keep their numbers, the waiting ones follow, and others get -1."""
    cdef size_t index
    cdef int plane
    cdef PiecePair* contact
    for plane in range(planes):
        numbers[plane].assign(summary.piece_counts[plane], UNWANTED)
        summary.piece_counts[plane] = summary.planes[plane].get().open.size()
        for index in range(summary.piece_counts[plane]):
            numbers[plane][index] = index
    for index in range(summary.contacts.size()):
        contact = &summary.contacts[index]
        contact.first = keep_waiting(&numbers[0], contact.first, &summary.piece_counts[0])
        contact.second = keep_waiting(&numbers[1], contact.second, &summary.piece_counts[1])
    return 0


cdef int pass_on(ChoiceTree* tree, const int32_t* owners) except -1 nogil:
    """Replace each piece in a new tree by its entry in `owners`, and drop what is then unwanted."""
    cdef size_t index, piece, kept = 0
    for index in range(tree.boxes.size()):
        tree.boxes[kept] = tree.boxes[index]
        tree.boxes[kept].owner = owners[tree.boxes[index].owner]
        kept += tree.boxes[kept].owner != UNWANTED
    tree.boxes.resize(kept)
    tree.boxes.shrink_to_fit()
    for index in range(tree.hulls.size()):
        tree.hulls[index].owner = owners[tree.hulls[index].owner]
    for index in range(tree.branches.size()):
        for piece in range(tree.branches[index].owners.size()):
            tree.branches[index].owners[piece] = owners[tree.branches[index].owners[piece]]
    return 0


cdef inline Box extent_of(const PieceTotals* piece) noexcept nogil:
    """Rounded outwards, but for the noise of a crossing."""
    cdef double noise = 1e-6
    cdef Coord x = <Coord>floor(piece.bounds[0] + noise), y = <Coord>floor(piece.bounds[1] + noise)
    return make_box(x, y, <Coord>ceil(piece.bounds[2] - noise), <Coord>ceil(piece.bounds[3] - noise))


cdef int slim(CoverSummary* plane) except -1 nogil:
    """Drop all that a join does not need. Return about how many bytes are left."""
    cdef size_t size = sizeof(CoverSummary) + plane.open.size() * sizeof(PieceTotals)
    cdef int side
    plane.fragments = make_shared[FragmentTree]()
    plane.closed.clear()
    plane.closed.shrink_to_fit()
    for side in range(4):
        size += plane.sides[side].size() * sizeof(Run)
    return min(size, <size_t>1 << 30)


cdef int give_verdicts(const Judging* judging, ChoiceSummary* summary) except -1 nogil:
    """The last step of a leaf or a join."""
    cdef const vector[PieceTotals]* closed = &summary.planes[0].get().fragments.get().pieces
    cdef size_t piece, first_closed = summary.planes[0].get().open.size()
    cdef vector[int32_t] numbers[2]
    cdef vector[int64_t] met
    cdef int plane
    if judging.counts:
        count_sure_contacts(summary)
    renumber_undecided(summary, judging.planes, numbers)
    met.resize(summary.piece_counts[0])
    for piece in range(numbers[0].size()):
        if numbers[0][piece] >= 0:
            met[numbers[0][piece]] = summary.met[piece]
        elif judging.planes == 2:
            numbers[0][piece] = verdict_on(judging, fixed(summary.met[piece]))
        else:
            numbers[0][piece] = verdict_on(judging, quantity_of(judging.quantity, &closed[0][piece - first_closed]))
        summary.has_dropped |= numbers[0][piece] == UNWANTED
    summary.met.swap(met)
    pass_on(summary.tree.get(), numbers[0].data())
    for piece in range(closed.size() if judging.extents else 0):
        if has_area(extent_of(&closed[0][piece])):
            summary.tree.get().boxes.push_back(OwnedBox(extent_of(&closed[0][piece]), CHOSEN, False))
    summary.extra_bytes = 8 * (summary.met.size() + summary.contacts.size())
    for plane in range(judging.planes):
        summary.extra_bytes += slim(summary.planes[plane].get())
    return 0
