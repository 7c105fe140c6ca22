from array import array
from collections.abc import Callable, Collection, Mapping, Sequence
from enum import IntEnum

from maskarea.connectivity.graph.plane_stack import Exposure, ExposureSummary, NetSummary, PlaneStack
from maskarea.layout.instances import Instances
from maskarea.tiling._native import Solver, Task
from maskarea.tiling.tuning import Tuning

class AntennaSolver(Solver):
    def __init__(
        self, plane_stack: PlaneStack, tuning: Tuning, stages: Sequence[int], exposures: Sequence[Exposure]
    ) -> None: ...
    def exposures(self, task: Task) -> ExposureSummary: ...

class JointSolver(Solver):
    def __init__(
        self,
        plane_stack: PlaneStack,
        tuning: Tuning,
        parts: Sequence[PlaneStack],
        places: Sequence[Sequence[int]],
        stages: Sequence[int],
        exposures: Sequence[Exposure],
    ) -> None: ...
    def nets_and_exposures(self, task: Task) -> tuple[NetSummary, ExposureSummary]: ...

class NetSolver(Solver):
    def __init__(self, plane_stack: PlaneStack, tuning: Tuning, drawing: bool) -> None: ...
    def nets(self, task: Task) -> NetSummary: ...

_Place = tuple[int, int, int, int, int]

class Trait(IntEnum):
    CONDUCTS = 1
    SOUGHT = 2
    EXCUSED = 4
    LABELLED = 8
    PUBLIC = 16
    TAPS_SUBSTRATE = 32
    FIRST_PROBE = 64

class Relation(IntEnum):
    UNRELATED = 0
    ENTANGLING = 1
    NAMING = 2
    JOINING = 3
    WEAKLY_JOINING = 4
    BRIDGING = 5
    TAPPING = 6

class Abstracts:
    def label_net(self, cell: int, label: int) -> int: ...

class AbstractSolver(NetSolver):
    def __init__(self, plane_stack: PlaneStack, tuning: Tuning) -> None: ...
    def abstracts(
        self,
        task: Task,
        traits: list[int],
        starts: list[int],
        origins: list[int],
        labels: list[list[tuple[int, int, int, int, bool]]],
    ) -> Abstracts: ...

class Terminals:
    def __init__(
        self,
        abstracts: Abstracts,
        plane_stack: PlaneStack,
        plane_traits: list[int],
        relations: Sequence[tuple[int, int, Relation]],
        instances: Instances,
        cells: array[int],
        first_marks: Mapping[int, int],
        points: range,
    ) -> None: ...
    def labels_under(self, instance: int, cell: int, plane: int, x: int, y: int) -> list[int] | None: ...
    def entangled(self) -> list[int]: ...

class NeighbourJoiner:
    def __init__(self, terminals: Terminals) -> None: ...
    def cancel(self) -> None: ...
    def join(self) -> None: ...

class WiredNets:
    @property
    def has_weak(self) -> bool: ...
    def __len__(self) -> int: ...
    def join(self) -> None: ...
    def united(self, relations: Collection[Relation]) -> WiredNets: ...
    def substrate(self) -> int: ...
    def taps(self, wells: int) -> list[tuple[int, int]]: ...
    def mark_nets(self, start: int, stop: int) -> array[int]: ...
    def label_nets(self, instances: Sequence[int], label: int) -> array[int]: ...
    def pin_nets(
        self, kinds: array[int], label_ends: list[list[int]]
    ) -> tuple[array[int], array[int], array[int], list[tuple[int, int, int, int]]]: ...
    def mark_net(self, mark: int) -> int: ...
    def inner_contacts(self) -> list[_Place]: ...
    def sought(self) -> tuple[list[int], list[_Place]]: ...
    def under(self, plane: int, x: int, y: int) -> tuple[int, int] | None: ...
    def net_traits(self, net: int) -> int: ...
    def bbox(self, net: int) -> tuple[int, int, int, int] | None: ...
    def terminal_net(self, terminal: int) -> int: ...
    def select(self, nets: Collection[int]) -> tuple[bytes, bytes]: ...

class WiringSolver(NetSolver):
    def __init__(
        self,
        plane_stack: PlaneStack,
        tuning: Tuning,
        traits: list[int],
        terminals: Terminals,
        release: Callable[[], None] | None,
        wanted: bytes | None = None,
    ) -> None: ...
    def wired(self, task: Task) -> WiredNets: ...
