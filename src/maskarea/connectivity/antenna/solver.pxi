"""Reduces a tile's graph to its antenna ratios, for all stages of manufacture in one pass.

Each plane has a stage, and a link takes effect at the later of its two. The nodes are joined stage by stage. A set
with no open node is a whole net of that stage, and is judged. What any other set holds is deposited on one of its
open nodes, with the stage from which it counts. So a summary has a few numbers for each run, however large the nets.

Marks and the nets that are over a limit each have an owner: a node, until the finished net closes and gets a number.
"""

from maskarea.base.errors import LimitError
from maskarea.connectivity.graph.plane_stack import ExposedNet, ExposureSummary

from maskarea.base.growing cimport thread_buffers
from maskarea.base.packing cimport Archive
from maskarea.tiling._native cimport FRACTION_BITS, UNWANTED, Half, PlacedSummary, Summary, Task, closed_owner, widen
from maskarea.trees.union_find cimport find, separate

cdef enum:
    NONE = -1
    MOST_EXPOSED = 1 << 20

cdef double ROUNDING = 1e-9  # a net this near to its limit is reported too, for the caller to decide
cdef double FAR = 1e300

# Some conductor, gate or diode of a net. A slot says which planes it is from and what it is for.
cdef struct Deposit:
    int32_t node
    int32_t slot
    int32_t stage
    int32_t next  # while a stage is worked on: another deposit on the same node
    double area
    double perimeter
    double bounds[4]
    double total  # of a gate in a series: its ratios so far. Of several gates, the highest.
    double x  # the least point of that gate
    double y

cdef struct StagedLink:
    int32_t first
    int32_t second
    int32_t stage

# An `Exposure` of graph/plane_stack.py, in half units and with slots for planes.
cdef struct RatioLimit:
    int32_t gate
    int32_t diodes
    int32_t exempt
    bint in_series
    bint diode_anywhere
    double area_weight
    double perimeter_weight
    double diode_weight
    double limit
    double least_diode
    double limit_with_diode
    double limit_per_diode_area

cdef struct Verdict:
    int32_t rule
    double ratio
    double limit
    double gate_area
    double diode_area
    int32_t owner
    Deposit conductor  # with the gate's point

cdef cppclass AntennaSummary(GraphSummary):
    vector[StagedLink] joints  # between open nodes
    vector[Deposit] deposits  # on open nodes
    vector[Verdict] exposed
    vector[Pin] pins
    int32_t finished_count  # of closed nets that own a verdict or a pin
    vector[int128] judged  # by rule
    vector[double] peaks

# The work on one tile.
cdef cppclass Stages:
    vector[vector[StagedLink]] joints  # by stage
    vector[Deposit] deposits
    vector[vector[int32_t]] arrivals  # by stage, in `deposits`
    vector[int32_t] parents
    vector[int32_t] last_stages  # by root: after this one nothing happens to its set
    vector[int32_t] open_numbers  # by node
    vector[int32_t] closed_owners
    vector[int32_t] first_deposits  # by node
    vector[int32_t] merged  # those that are left of a stage's arrivals


cdef inline Deposit moved_deposit(Deposit deposit, double x, double y) noexcept nogil:
    cdef int side
    for side in range(4):
        deposit.bounds[side] += y if side & 1 else x
    deposit.x, deposit.y = deposit.x + x, deposit.y + y
    return deposit


cdef inline void add_deposit(Deposit* whole, const Deposit* part) noexcept nogil:
    whole.area += part.area
    whole.perimeter += part.perimeter
    widen(whole.bounds, part.bounds)
    if part.total > whole.total or (
        part.total == whole.total and (part.x < whole.x or (part.x == whole.x and part.y < whole.y))
    ):
        whole.total, whole.x, whole.y = part.total, part.x, part.y


cdef inline Deposit* deposit_on(Stages* stages, int32_t node, int32_t slot) noexcept nogil:
    cdef int32_t index = stages.first_deposits[node]
    while index != NONE and stages.deposits[index].slot != slot:
        index = stages.deposits[index].next
    if index == NONE:
        return NULL
    return &stages.deposits[index]


cdef inline int arrive(Stages* stages, const Deposit* deposit, int stage) except -1 nogil:
    stages.arrivals[stage].push_back(stages.deposits.size())
    stages.deposits.push_back(deposit[0])
    return 0


cdef int find_last_stages(Stages* stages, const AntennaSummary* out) except -1 nogil:
    """Most nets end on a low level, and need not be carried to the top. One with a verdict is, for its diodes."""
    cdef size_t stage, index
    cdef StagedLink joint
    cdef int32_t arrival
    stages.last_stages.assign(stages.parents.size(), 0)
    for stage in range(stages.joints.size()):
        for joint in stages.joints[stage]:
            stages.last_stages[joint.first] = stages.last_stages[joint.second] = stage
        for arrival in stages.arrivals[stage]:
            stages.last_stages[stages.deposits[arrival].node] = stage
    for index in range(out.exposed.size()):
        if out.exposed[index].owner >= 0:
            stages.last_stages[out.exposed[index].owner] = stages.joints.size() - 1
    return 0


cdef int unite_stage(Stages* stages, int stage, AntennaSummary* out) except -1 nogil:
    """A set's root is open if any of its nodes is."""
    cdef int32_t* parents = stages.parents.data()
    cdef const int32_t* numbers = stages.open_numbers.data()
    cdef int32_t a, b
    cdef StagedLink joint
    for joint in stages.joints[stage]:
        a, b = find(parents, joint.first), find(parents, joint.second)
        if a != b and numbers[a] != NONE and numbers[b] != NONE:
            out.joints.push_back(StagedLink(numbers[a], numbers[b], stage))
        stages.last_stages[a] = stages.last_stages[b] = max(stages.last_stages[a], stages.last_stages[b])
        if numbers[a] == NONE and numbers[b] != NONE:
            parents[a] = b
        else:
            parents[b] = a
    return 0


cdef int merge_deposits(Stages* stages, int stage) except -1 nogil:
    """Leave one deposit for each set and slot."""
    cdef int32_t index
    cdef Deposit* deposit
    cdef Deposit* whole
    stages.merged.clear()
    for index in stages.arrivals[stage]:
        deposit = &stages.deposits[index]
        deposit.node = find(stages.parents.data(), deposit.node)
        whole = deposit_on(stages, deposit.node, deposit.slot)
        if whole != NULL:
            add_deposit(whole, deposit)
        else:
            deposit.next = stages.first_deposits[deposit.node]
            stages.first_deposits[deposit.node] = index
            stages.merged.push_back(index)
    return 0


cdef int judge(
    Stages* stages, const RatioLimit* rule, int32_t number, Deposit* conductor, AntennaSummary* out
) except -1 nogil:
    cdef Deposit* gate = deposit_on(stages, conductor.node, rule.gate)
    if gate == NULL or gate.area == 0 or deposit_on(stages, conductor.node, rule.exempt) != NULL:
        return 0
    cdef const Deposit* diodes = deposit_on(stages, conductor.node, rule.diodes)
    cdef double diode_area = diodes.area if diodes != NULL and not rule.diode_anywhere else 0, limit = rule.limit
    cdef double ratio = conductor.area * rule.area_weight + conductor.perimeter * rule.perimeter_weight
    ratio /= gate.area + rule.diode_weight * diode_area
    if rule.in_series:
        gate.total += ratio
        ratio = gate.total
    if diode_area > rule.least_diode:
        limit = rule.limit_with_diode + rule.limit_per_diode_area * diode_area
    out.judged[number] += 1
    out.peaks[number] = max(out.peaks[number], ratio)
    if ratio >= limit * (1 - ROUNDING):
        out.exposed.push_back(Verdict(number, ratio, limit, gate.area, diode_area, conductor.node, conductor[0]))
        out.exposed.back().conductor.x, out.exposed.back().conductor.y = gate.x, gate.y
        stages.last_stages[conductor.node] = stages.joints.size() - 1
    return 0


cdef int adopt_antennas(const Half* half, Stages* stages, AntennaSummary* out) except -1 nogil:
    cdef const AntennaSummary* given = <const AntennaSummary*>half.summary
    cdef size_t index
    cdef StagedLink joint
    cdef Deposit deposit
    cdef Verdict verdict
    cdef int32_t first_closed = out.finished_count
    out.finished_count += given.finished_count
    for index in range(given.pins.size()):
        out.pins.push_back(Pin(given.pins[index].mark, adopted(given.pins[index].owner, half, first_closed)))
    for index in range(given.joints.size()):
        joint = given.joints[index]
        joint.first, joint.second = half.first_piece + joint.first, half.first_piece + joint.second
        stages.joints[joint.stage].push_back(joint)
    for index in range(given.deposits.size()):
        deposit = moved_deposit(given.deposits[index], half.origin[0], half.origin[1])
        deposit.node += half.first_piece
        arrive(stages, &deposit, deposit.stage)
    for index in range(given.exposed.size()):
        verdict = given.exposed[index]
        verdict.conductor = moved_deposit(verdict.conductor, half.origin[0], half.origin[1])
        verdict.owner = adopted(verdict.owner, half, first_closed)
        out.exposed.push_back(verdict)
    for index in range(given.judged.size()):
        out.judged[index] += given.judged[index]
        out.peaks[index] = max(out.peaks[index], given.peaks[index])
    return 0


cdef int32_t finished_owner(Stages* stages, int32_t owner, AntennaSummary* out) noexcept nogil:
    """After the last stage: a node's open node, or else the number of its net."""
    if owner < 0:
        return owner
    cdef int32_t root = find(stages.parents.data(), owner)
    if stages.open_numbers[root] != NONE:
        return stages.open_numbers[root]
    if stages.closed_owners[root] == UNWANTED:
        stages.closed_owners[root] = closed_owner(out.finished_count)
        out.finished_count += 1
    return stages.closed_owners[root]


cdef int finish_nets(Stages* stages, const RatioLimit* rules, AntennaSummary* out) except -1 nogil:
    """While the deposits of the last stage are merged."""
    cdef size_t index
    cdef Verdict* verdict
    cdef const Deposit* diodes
    if out.pins.empty() and out.exposed.empty():
        return 0
    stages.closed_owners.assign(stages.parents.size(), UNWANTED)
    for index in range(out.pins.size()):
        out.pins[index].owner = finished_owner(stages, out.pins[index].owner, out)
    for index in range(out.exposed.size()):
        verdict = &out.exposed[index]
        if verdict.owner >= 0 and rules[verdict.rule].diode_anywhere:  # each join updates this, until the net closes
            diodes = deposit_on(stages, find(stages.parents.data(), verdict.owner), rules[verdict.rule].diodes)
            verdict.diode_area = diodes.area if diodes != NULL else 0
        verdict.owner = finished_owner(stages, verdict.owner, out)
    return 0


@cython.final
cdef class AntennaSolver(GraphSolver):
    cdef vector[int] plane_stages
    cdef int stage_count
    cdef vector[vector[int]] plane_slots
    cdef vector[vector[int]] slot_rules  # those that judge it. A slot with none is kept for later stages.
    cdef vector[RatioLimit] rules

    def __init__(self, plane_stack, tuning, stages, exposures):
        super().__init__(plane_stack, tuning)
        self.plane_stages = stages
        self.stage_count = max(stages) + 1
        self.plane_slots.resize(len(stages))
        slots = {}
        for number, each in enumerate(exposures):
            conductor = self.slot(slots, "conductor", [each.plane])
            self.slot_rules[conductor].push_back(number)
            self.plan.outlined[each.plane] |= each.perimeter_weight > 0
            self.rules.push_back(RatioLimit(
                gate=self.slot(slots, each.series, [each.gate]),
                diodes=self.slot(slots, None, each.diodes),
                exempt=NONE if each.exempt is None else self.slot(slots, None, [each.exempt]),
                in_series=each.series is not None,
                diode_anywhere=each.diode_anywhere,
                area_weight=each.area_weight,
                perimeter_weight=2 * each.perimeter_weight,
                diode_weight=each.diode_weight,
                limit=each.limit,
                least_diode=4 * each.least_diode,
                limit_with_diode=each.limit_with_diode,
                limit_per_diode_area=each.limit_per_diode_area / 4,
            ))

    cdef int slot(self, dict slots, object purpose, object planes) except -1:
        key = purpose, *planes
        if key not in slots:
            slots[key] = len(slots)
            self.slot_rules.resize(len(slots))
            for plane in planes:
                self.plane_slots[plane].push_back(slots[key])
        return slots[key]

    cdef AntennaSummary* start_tile(self, Stages* stages, PlacedSummary* out) except NULL nogil:
        cdef shared_ptr[AntennaSummary] antennas = make_shared[AntennaSummary]()
        out.summary = static_pointer_cast[Summary, AntennaSummary](antennas)
        antennas.get().judged.resize(self.rules.size())
        antennas.get().peaks.resize(self.rules.size())
        stages.joints.resize(self.stage_count)
        stages.arrivals.resize(self.stage_count)
        stages.deposits.clear()
        for stage in range(self.stage_count):
            stages.joints[stage].clear()
            stages.arrivals[stage].clear()
        return antennas.get()

    cdef int transfer_summary(self, Archive* archive, PlacedSummary* part) except -1:
        cdef Stages unused
        cdef AntennaSummary* antennas = <AntennaSummary*>part.summary.get()
        if archive.reading:
            antennas = self.start_tile(&unused, part)
        transfer_graph_summary(archive, antennas)
        archive.transfer_all(&antennas.joints)
        archive.transfer_all(&antennas.deposits)
        archive.transfer_all(&antennas.exposed)
        archive.transfer_all(&antennas.pins)
        archive.transfer(&antennas.finished_count)
        archive.transfer_all(&antennas.judged)
        archive.transfer_all(&antennas.peaks)
        return 0

    cdef int deposit(self, Stages* stages, int plane, Deposit* deposit) except -1 nogil:
        for slot in self.plane_slots[plane]:
            deposit.slot = slot
            arrive(stages, deposit, self.plane_stages[plane])
        return 0

    cdef int reduce_leaf(self, TileGraph* graph, PlacedSummary* out) except -1 nogil:
        cdef Stages* stages = thread_buffers[Stages]()
        cdef AntennaSummary* antennas = self.start_tile(stages, out)
        cdef size_t index
        cdef const GraphNode* node
        cdef Deposit deposit = no_deposit()
        cdef int side
        antennas.pins.swap(graph.pins)
        for index in range(graph.nodes.size()):
            node = &graph.nodes[index]
            deposit.node, deposit.perimeter = index, node.perimeter
            deposit.area = <double>node.piece.area / (1 << FRACTION_BITS)
            deposit.x, deposit.y = node.piece.bounds[0], node.anchor
            for side in range(4):
                deposit.bounds[side] = node.piece.bounds[side]
            self.deposit(stages, node.plane, &deposit)
        return self.work_through(graph, stages, antennas)

    cdef int reduce_join(self, TileGraph* graph, const Half* halves, PlacedSummary* out) except -1 nogil:
        cdef Stages stages
        cdef AntennaSummary* antennas = self.start_tile(&stages, out)
        cdef Deposit deposit = no_deposit()
        cdef Stitch stitch
        cdef int which
        for which in range(2):
            if halves[which].summary != NULL:
                adopt_antennas(&halves[which], &stages, antennas)
        for stitch in graph.stitches:
            deposit.node, deposit.perimeter = stitch.node, -2 * stitch.length
            self.deposit(&stages, stitch.plane, &deposit)
        return self.work_through(graph, &stages, antennas)

    cdef int work_through(self, TileGraph* graph, Stages* stages, AntennaSummary* out) except -1 nogil:
        cdef Link link
        cdef int stage
        graph.strong.insert(graph.strong.end(), graph.weak.begin(), graph.weak.end())
        for link in graph.strong:
            stage = self.plane_stages[link.upper]
            stages.joints[stage].push_back(StagedLink(link.first, link.second, stage))
        number_open(graph, out, &stages.open_numbers)
        separate(&stages.parents, graph.parents.size())
        stages.first_deposits.assign(graph.parents.size(), NONE)
        find_last_stages(stages, out)
        for stage in range(self.stage_count):
            unite_stage(stages, stage, out)
            merge_deposits(stages, stage)
            self.end_stage(stages, stage, out)
        if out.exposed.size() > MOST_EXPOSED:
            raise LimitError("more than 2^20 nets are over an antenna limit. Check the rule's limit, or a lower cell.")
        out.extra_bytes += sizeof(AntennaSummary) + out.joints.capacity() * sizeof(StagedLink)
        out.extra_bytes += out.pins.capacity() * sizeof(Pin)
        out.extra_bytes += out.deposits.capacity() * sizeof(Deposit) + out.exposed.capacity() * sizeof(Verdict)
        return 0

    cdef int end_stage(self, Stages* stages, int stage, AntennaSummary* out) except -1 nogil:
        """Judge the closed sets, and pass on what later stages or joins need."""
        cdef int32_t index
        cdef Deposit* deposit
        cdef int number
        for index in stages.merged:
            deposit = &stages.deposits[index]
            if stages.open_numbers[deposit.node] == NONE:
                for number in self.slot_rules[deposit.slot]:
                    judge(stages, &self.rules[number], number, deposit, out)
        if stage + 1 == self.stage_count:
            finish_nets(stages, self.rules.data(), out)
        for index in stages.merged:
            deposit = &stages.deposits[index]
            stages.first_deposits[deposit.node] = NONE
            if stages.open_numbers[deposit.node] != NONE:
                deposit.node, deposit.stage = stages.open_numbers[deposit.node], stage
                out.deposits.push_back(deposit[0])
            elif self.slot_rules[deposit.slot].empty() and stage < stages.last_stages[deposit.node]:
                stages.arrivals[stage + 1].push_back(index)
        return 0

    def exposures(self, Task task):
        cdef PlacedSummary whole
        self.close(task, &whole)
        cdef size_t index
        cdef const AntennaSummary* found = <const AntennaSummary*>whole.summary.get()
        if found == NULL:
            return ExposureSummary([], [0] * self.rules.size(), [0.0] * self.rules.size())
        pinned = {}
        for index in range(found.pins.size()):
            pinned.setdefault(found.pins[index].owner, set()).add(found.pins[index].mark)
        marks = {owner: tuple(sorted(own)) for owner, own in pinned.items()}
        return ExposureSummary(
            [exposed_net(found.exposed[index], whole.window, marks) for index in range(found.exposed.size())],
            [int128_to_python(found.judged[index]) for index in range(found.judged.size())],
            [found.peaks[index] for index in range(found.peaks.size())],
        )


cdef inline Deposit no_deposit() noexcept nogil:
    cdef Deposit deposit
    deposit.node = deposit.slot = deposit.stage = deposit.next = NONE
    deposit.area = deposit.perimeter = deposit.total = 0
    deposit.x = deposit.y = deposit.bounds[0] = deposit.bounds[1] = FAR
    deposit.bounds[2] = deposit.bounds[3] = -FAR
    return deposit


cdef object exposed_net(Verdict verdict, Box window, dict marks):
    cdef Deposit place = moved_deposit(verdict.conductor, window.x1, window.y1)
    bounds = tuple([place.bounds[side] / 2 for side in range(4)])
    areas = verdict.gate_area / 4, verdict.diode_area / 4
    places = (place.x / 2, place.y / 2), bounds
    return ExposedNet(verdict.rule, verdict.ratio, verdict.limit, *areas, *places, marks.get(verdict.owner, ()))
