"""Finds how instances are wired, without flattening them.

Each kind of cell goes through the tiles once, and leaves an abstract (abstracts.pxi). The rest of the layout is the
wiring. It goes through the tiles without the instances, and each leaf looks up the abstracts that its boxes touch
(wiring_solver.pxi). Instances that touch each other are joined pair by pair (neighbours.pxi).

An instance whose abstract would be large or untrue (guards.py), or is touched at a slanted edge, is flattened: it
becomes part of the wiring, and its labels become marks. So do points on its inner nets (inner_nets.py).
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain, repeat
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.errors import LimitError
from maskarea.connectivity._native import (
    Abstracts,
    AbstractSolver,
    NeighbourJoiner,
    NetSolver,
    Relation,
    Terminals,
    Trait,
    WiredNets,
    WiringSolver,
)
from maskarea.connectivity.cells.guards import add_guards, is_pointwise
from maskarea.connectivity.cells.inner_nets import InnerNetPoints
from maskarea.connectivity.cells.wanted import Search, Wanted
from maskarea.connectivity.graph.planes import NOWHERE, Planes
from maskarea.connectivity.plane_jobs import NetJob, PlaneJob
from maskarea.layout._native import Treatment, gather
from maskarea.layout.instances import instances_and_macros, treatment_table
from maskarea.request.request import Request, Scope
from maskarea.tech.labels import Label, labels_of
from maskarea.tiling._native import return_free_memory

if TYPE_CHECKING:
    from maskarea.base.contact import Contact
    from maskarea.connectivity.cells.pins import CellLibrary
    from maskarea.connectivity.graph.plane_stack import NetSummary, PlaneStack
    from maskarea.layout.layout import Layout
    from maskarea.layout.selection import Selection
    from maskarea.tech.stack import ResolvedStack
    from maskarea.tiling.summary.drawing import NetFragments

MOST_IN_ABSTRACT = 200_000  # boxes
MOST_IN_ABSTRACTS = 1_000_000
MOST_FLATTENED_LABELS = 2_000_000
MOST_DRAWN = 20_000_000  # fragments
_MOST_ROUNDS = 3  # of flattening the entangled instances, which may entangle others
_LONGEST_ROW = 1 << 49  # of the cells that get an abstract, in half units
_FLATTENED = -1
_MANY_INSTANCES, _MANY_POINT_BYTES = 10_000, 1 << 20


class Setup(NamedTuple):
    layout: Layout
    cell: Selection
    stack: ResolvedStack
    scope: Scope
    contact: Contact


class Wiring:
    """Takes a cell through the tiles, and keeps its nets.

    A *mark* is a point whose net is wanted. They are numbered in this order: the ports, the labels of the opened
    macros, the labels and points of the flattened instances, those on their inner nets, the wanted points, and the
    wanted rows of points.

    Attributes:
        inner_marks: For each point on an inner net, its mark and its instance. The text tells the cell's nets apart.
        point_marks, row_marks: The mark of each wanted point, and the marks of each of the wanted rows.
        cell_marks: For each kind of cell, its labels and then its wanted points.
        bits: The trait that stands for each wanted probe and well.
    """

    def __init__(
        self,
        setup: Setup,
        library: CellLibrary,
        treatments: Mapping[int, Treatment],
        wanted: Wanted,
        *,
        has_wires: bool = True,
        more_ports: Sequence[Label] = (),
    ) -> None:
        """`treatments` goes by a cell's index in the store. The cells that it leaves out are wiring."""
        self.setup, self.wanted, self._has_wires = setup, wanted, has_wires
        layout, cell, stack, scope, self._contact = setup
        self._top, self._order = cell, library.order
        # Placements and points are in database units, so the technology's lengths must not make the grid finer.
        self._request = Request([layout], [cell], scope._replace(layers=None, region=None, tech=None))
        self._treatments = treatment_table(cell, treatments)
        self.warnings = (*self._request.warnings(cell), *stack.warnings)
        self.instances, self.macros = instances_and_macros(cell, library.order, self._treatments)
        self.cells = [library.cells[each] for each in self.instances.store_cells]
        self.ports = [*labels_of(cell, stack), *more_ports] if has_wires else []
        self.macro_labels = [
            (macro, Label(text, level, *self.macros.placed(macro, x, y)))
            for macro, kind in enumerate(self.macros.cells)
            for text, level, x, y in chain(*library.cells[self.macros.store_cells[kind]].labels)
        ]

        marks = {cell: list(chain(*library.cells[cell].labels)) for cell in self.instances.store_cells}
        for owner, point in wanted.cell_points:
            marks.get(owner, []).append(point)
        self.cell_marks = list(marks.values())

        search = wanted.search or Search()
        probes, bridges = (*wanted.probes, *search.sought), (*search.excusing, *search.bridging)
        self.planes = planes = Planes(stack, probes, bridges, wanted.wells)
        self.bits = {each: Trait.FIRST_PROBE << bit for bit, each in enumerate([*wanted.probes, *wanted.wells])}
        self._traits = self._plane_traits(search)
        expressions = [*(choice.expression for choice in planes.choices), *chain(*wanted.guards)]
        keys = {key for expression in expressions for key in chain(*expression.operands)}
        self._layers = [cell.layers[key] for key in keys & cell.layers.keys()]
        small = self._small_cells(library.sizes(keys)) if is_pointwise(planes) else []
        guards = add_guards(planes, wanted.guards) if small else []
        self._traits += [0] * len(planes.guards)
        self._relations = [(*link, Relation.JOINING) for link in planes.links]
        self._relations += [(*pair, Relation.ENTANGLING) for pair in guards]
        if len(self.instances) >= _MANY_INSTANCES or sum(map(len, wanted.point_rows)) >= _MANY_POINT_BYTES:
            return_free_memory()  # what earlier rules freed; this pass is a check's peak
        self.inner_points = InnerNetPoints(cell, stack, self.instances, self.cells, self._nets_of_cells)
        self._cell_abstracts = self._abstracts(small)
        self._abstract_numbers = {kind: number for number, kind in enumerate(small)}
        self._wire_all()

    def drawing(self, view: WiredNets, nets: Collection[int], *, weak_joins: bool) -> NetFragments:
        import numpy as np

        wanted, rows = view.select(nets)
        plane_stack, release = self._wires()
        marks = (mark if wanted[at] else mark._replace(plane=NOWHERE) for at, mark in enumerate(plane_stack.marks))
        solver = partial(WiringSolver, traits=self._traits, terminals=self._terminals, release=release, wanted=wanted)
        first = len(plane_stack.marks)
        points = np.frombuffer(self._points, np.int64).reshape(-1, 3).copy()
        points[np.frombuffer(wanted, np.uint8)[first : first + len(points)] == 0, 0] = NOWHERE
        plane_stack = plane_stack._replace(marks=tuple(marks), points=points.tobytes(), weak_joins=weak_joins)
        [summary] = self._request.run([PlaneJob(plane_stack, solver, NetSolver.nets)])
        assert summary.drawing is not None
        if (wires := summary.drawing.fragments(MOST_DRAWN)) is None:
            raise LimitError(f"the nets have over {MOST_DRAWN:,} rectangles and polygons, which is the limit.")
        numbers = np.array([view.terminal_net(record.marks[0]) for record in summary.named], np.int64)
        inner = np.frombuffer(rows, np.int64).reshape(-1, 6)
        planes = np.append(inner[:, 4], wires.planes)
        fragments = wires._replace(
            boxes=np.vstack([inner[:, :4] / 2, wires.boxes]),
            planes=np.array(self.planes.levels)[planes],
            nets=np.append(inner[:, 5], numbers[wires.nets]),
        )
        probes = {*self.planes.of_probe.values(), *self.planes.of_bridge.values()} - {*self.planes.of_level.values()}
        return fragments.rows(np.flatnonzero(~np.isin(planes, list(probes))))

    def cell_nets(self, kind: int) -> dict[Label, int] | None:
        """The inner net under each mark of a kind of cell alone, or -1. None if the cell has no abstract."""
        if (number := self._abstract_numbers.get(kind)) is None:
            return None
        return dict(zip(self.cell_marks[kind], self._cell_abstracts.label_nets(number), strict=True))

    def flattened_under(self, level: int, x: float, y: float) -> tuple[int, Label | None] | None:
        """The flattened instance that has a level at a point, and a label that its cell joins to that point."""
        plane, large = self.planes.of_level[level], []
        for at in self.flattened:
            left, bottom, right, top = self.instances.bbox(at)
            if not (left <= x <= right and bottom <= y <= top):
                continue
            kind = self.instances.cells[at]
            if (abstract := self._abstract_numbers.get(kind)) is None:
                large.append(at)
            elif (found := self._terminals.labels_under(at, abstract, plane, round(2 * x), round(2 * y))) is not None:
                labels = list(chain(*self.cells[kind].labels))
                return at, next((labels[mark] for mark in found if mark < len(labels)), None)
        return (large[0], None) if len(large) == 1 else None

    def _plane_traits(self, search: Search) -> list[int]:
        planes, wells = self.planes, self.wanted.wells
        traits = [Trait.CONDUCTS.value] * len(planes.choices)
        beside_wires = {*planes.of_bridge.values()} - {*planes.of_level.values()} | {*planes.of_well.values()}
        for plane, trait in (
            *((planes.of_probe.get(probe), self.bits[probe]) for probe in self.wanted.probes),
            *((planes.of_well.get(well), self.bits[well]) for well in wells),
            *((planes.of_probe.get(well.tap), Trait.TAPS_SUBSTRATE) for well in wells if well.choice is None),
            *((planes.of_probe.get(probe), Trait.SOUGHT) for probe in search.sought),
            *((planes.of_bridge.get(probe), Trait.EXCUSED) for probe in search.excusing),
            *((plane, Trait.PUBLIC) for plane in beside_wires),
        ):
            if plane is not None:
                traits[plane] |= trait
        return traits

    def _small_cells(self, sizes: Sequence[float]) -> list[int]:
        """The kinds of cell that get an abstract. The smallest come first, in case there is no room for all."""
        by_size = sorted((sizes[cell], kind) for kind, cell in enumerate(self.instances.store_cells))
        small, boxes, length = [], 0.0, 0
        for size, kind in by_size:
            left, right = self._span(kind)
            boxes, length = boxes + size, length + right - left + 4
            if size <= MOST_IN_ABSTRACT and boxes <= MOST_IN_ABSTRACTS and length <= _LONGEST_ROW:
                small.append(kind)
        return small

    def _span(self, kind: int) -> tuple[int, int]:
        """The least and the greatest x of a cell's shapes and labels, in half units."""
        xs = [*self.instances.cell_boxes[kind][::2], *(2 * label.x for label in self.cell_marks[kind])]
        return min(xs), max(xs)

    def _abstracts(self, kinds: Sequence[int]) -> Abstracts:
        if not kinds:
            return Abstracts()
        starts, origins, marks = [0], [], list[Label]()
        labels: list[list[tuple[int, int, int, int, bool]]] = []
        for kind in kinds:
            own, (left, right) = self.cell_marks[kind], self._span(kind)
            origins.append(2 * ((starts[-1] - left) // 2 + 1))
            starts.append(origins[-1] + right + 2)
            pin_labels = sum(map(len, self.cells[kind].labels))
            labels.append([])
            for at, (_, level, x, y) in enumerate(own):
                plane = self.planes.of_level.get(level, NOWHERE)
                labels[-1].append((len(marks) + at, plane, 2 * x, 2 * y, at < pin_labels))
            marks += (Label(text, level, x + origins[-1] // 2, y) for text, level, x, y in own)
        row = [(self.instances.store_cells[kind], 0, x, 0) for kind, x in zip(kinds, origins, strict=True)]
        finish = partial(
            AbstractSolver.abstracts, traits=self._traits, starts=starts[:-1], origins=origins, labels=labels
        )
        return self._request.run([PlaneJob(self._plane_stack_of([], row, marks)[0], AbstractSolver, finish)])[0]

    def _wire_all(self) -> None:
        cells = array("i", map(self._abstract_numbers.get, self.instances.cells, repeat(_FLATTENED)))
        for rounds_left in reversed(range(_MOST_ROUNDS + 1)):
            self.nets = self._wire(cells)
            if not (entangled := self._terminals.entangled()):
                break
            for instance in entangled if rounds_left > 1 else range(len(cells)):
                cells[instance] = _FLATTENED
        self.nets.join()

    def _wire(self, cells: array[int]) -> WiredNets:
        instances = self.instances
        self.flattened = [at for at, cell in enumerate(cells) if cell == _FLATTENED] if _FLATTENED in cells else []
        marks = [*self.ports, *(label for _, label in self.macro_labels)]
        first_marks, placements = {}, []
        for at in self.flattened:
            kind, first_marks[at] = instances.cells[at], len(marks)
            marks += (Label(text, level, *instances.placed(at, x, y)) for text, level, x, y in self.cell_marks[kind])
            placements.append(
                (instances.store_cells[kind], instances.orientations[at], instances.x[at], instances.y[at])
            )
            self._limit(len(marks))
        self.inner_marks: list[tuple[int, int, Label]] = []
        if self.wanted.inner_nets and self.flattened:
            self._mark_inner_nets(marks)
        self._wires = partial(self._plane_stack_of, self._order if self._has_wires else [], placements, marks)
        plane_stack, release = self._wires()
        self._points = self._points_from(len(marks))
        plane_stack = plane_stack._replace(points=self._points)
        self._terminals = Terminals(
            self._cell_abstracts, plane_stack, self._traits, self._relations, instances, cells, first_marks
        )
        solver = partial(WiringSolver, traits=self._traits, terminals=self._terminals, release=release)
        wires = PlaneJob(plane_stack, solver, WiringSolver.wired)
        joiner = NeighbourJoiner(self._terminals)
        if self.setup.scope.threads == 1:
            joiner.join()
            return self._request.run([wires])[0]
        with ThreadPoolExecutor(1) as pool:  # the tiles' first steps keep only one core busy
            joined = pool.submit(joiner.join)
            try:
                [nets] = self._request.run([wires])
                joined.result()
            finally:
                joiner.cancel()
        return nets

    def _points_from(self, first_mark: int) -> bytes:
        """The wanted points and then the wanted rows, as rows with planes in place of levels."""
        self.point_marks = {point: mark for mark, point in enumerate(self.wanted.points, first_mark)}
        self.row_marks: dict[bytes, range] = {}
        points = array("q", [number for point in self.wanted.points for number in point[1:]])
        for rows in self.wanted.point_rows:
            start = first_mark + len(points) // 3
            points.frombytes(rows)
            self.row_marks[rows] = range(start, first_mark + len(points) // 3)
        points[::3] = array("q", map(self.planes.of_level.get, points[::3], repeat(NOWHERE)))
        return points.tobytes()

    def _limit(self, mark_count: int) -> None:
        if mark_count > MOST_FLATTENED_LABELS:
            raise LimitError(
                f"{self._top.source}: the instances that have to be flattened have over {MOST_FLATTENED_LABELS:,} "
                "labels and inner nets, which is the limit. Choose a lower cell with --cell."
            )

    def _mark_inner_nets(self, marks: list[Label]) -> None:
        kinds = self.instances.cells
        self.inner_points.add({kinds[at] for at in self.flattened})
        for at in self.flattened:
            for text, level, x, y in self.inner_points.of_kind[kinds[at]]:
                marks.append(Label(text, level, *self.instances.placed(at, x, y)))
                self.inner_marks.append((len(marks) - 1, at, marks[-1]))
            self._limit(len(marks))

    def _nets_of_cells(self, cells: Sequence[tuple[int, list[Label]]]) -> list[NetSummary]:
        return self._request.run(
            [NetJob(self._plane_stack_of([], [(cell, 0, 0, 0)], marks)[0]) for cell, marks in cells]
        )

    def _plane_stack_of(
        self, order: list[int], placements: list[tuple[int, int, int, int]], marks: list[Label]
    ) -> tuple[PlaneStack, Callable[[], None] | None]:
        """The planes of some placed cells and, unless `order` is empty, of the wiring.

        The shapes are copied. The function that is returned frees the copy; a cluster keeps it, for a lost worker.
        """
        if order and not len(self.instances):
            return self.planes.plane_stack(self._request, self._top, self._contact, marks), None
        store, top = gather(self._top.store, order, self._treatments, self._layers, placements)

        def release() -> None:
            for cell in range(len(store)):
                store.drop(cell)

        plane_stack = self.planes.plane_stack(self._request, self._top.with_content(store, top), self._contact, marks)
        return plane_stack, release if self.setup.scope.client is None else None
