"""What `lvs` returns. Names are the netlist's, a `layer` is a level of the stack, and lengths are in database units."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from maskarea.base.units import BBox, PointDbu
from maskarea.request.result import Result
from maskarea.request.scene import Pictured

if TYPE_CHECKING:
    from maskarea.connectivity.nets.results import Gap
    from maskarea.drawn.drawn_cell import DrawnShape


def is_outside_port(name: str) -> bool:
    """Whether it stands for a shape outside the cells, as "(licon1 at 1.5, 2)" does in a comparison of two layouts."""
    return name.startswith("(") and " at " in name


@dataclass(frozen=True, kw_only=True, slots=True)
class NetPart:
    """The pins and ports of one net of the netlist that are on one net of the layout."""

    net: str
    pin_count: int
    pins: tuple[str, ...]  # the first few, as INSTANCE/PIN or a port's name
    layer: str  # of the first
    point: PointDbu
    _is_well: bool = field(default=False, repr=False, compare=False)  # it has no wire


@dataclass(frozen=True, kw_only=True, slots=True)
class _PlacedFinding(Pictured):
    # A cell that has the fault in all its instances. Names are then the cell's own, and places those in the first.
    inside: str | None = None


@dataclass(frozen=True, kw_only=True, slots=True)
class LvsShort(_PlacedFinding):
    """Nets of the netlist that are one in the layout."""

    nets: tuple[str, ...]
    suspects: tuple[DrawnShape, ...] = ()  # likeliest first
    bridge_count: int = 0  # removing this many of the first suspects parts all the nets; 0 if that is not known
    parts: tuple[NetPart, ...]  # one for each net
    through_well: bool = False  # their wires tap one well, or the substrate


@dataclass(frozen=True, kw_only=True, slots=True)
class LvsOpen(_PlacedFinding):
    """A net of the netlist that is several in the layout. One piece is a supply that nothing feeds."""

    net: str
    pieces: int
    gap: Gap | None = None  # where two pieces come closest
    parts: tuple[NetPart, ...]  # those with the most pins first


@dataclass(frozen=True, kw_only=True, slots=True)
class Miswired(_PlacedFinding):
    """A pin or port that sits on another net, which is otherwise whole."""

    instance: str | None  # None for a port
    pin: str
    expected: str | None  # None if the netlist leaves the pin unconnected
    found: str
    layer: str
    point: PointDbu


@dataclass(frozen=True, kw_only=True, slots=True)
class WrongCell(_PlacedFinding):
    """An instance of another cell than the netlist asks for."""

    instance: str
    expected: str
    found: str
    bbox: BBox


@dataclass(frozen=True, kw_only=True, slots=True)
class WrongValue(_PlacedFinding):
    """A device of another size than the netlist asks for. Values are in µm, or its square, after merging."""

    instance: str
    parameter: str  # the first that differs; "m" for the number of copies
    expected: float
    found: float
    bbox: BBox
    unit: str
    expected_fingers: int | None = None  # if only their number differs
    found_fingers: int | None = None
    merged_with: tuple[str, ...] = ()  # the first few other lines that are in parallel or in series with it


@dataclass(frozen=True, kw_only=True, slots=True)
class Unpaired(_PlacedFinding):
    """More about a name in `missing` or `extra`."""

    name: str
    only_in: Literal["netlist", "layout"]
    cell: str | None  # None for a port
    bbox: BBox | None  # for what is missing, around a pin that it should be wired to, if there is one
    cause: str | None = None  # why a drawn gate or marker is no device


LvsFinding = LvsShort | LvsOpen | Miswired | WrongCell | WrongValue | Unpaired


@dataclass(frozen=True, kw_only=True)
class LvsResult(Result):
    """What `lvs` returns. It is true if the two match. Each list is sorted by name."""

    top: str
    module: str  # the netlist's top
    matched: bool
    instance_count: int  # the netlist's cells and devices, after merging
    device_count: int  # its devices, flattened, also those inside the cells
    boxes: tuple[str, ...]  # the cells that were not compared inside
    net_count: int  # its nets that have a pin or a port
    pin_count: int  # the pins and ports that were checked
    paired_by_name: int
    paired_by_structure: int
    fill_count: int  # fill, tap and decap cells that only the layout has
    finding_count: int  # listed or not
    shorts: tuple[LvsShort, ...]
    opens: tuple[LvsOpen, ...]
    miswired: tuple[Miswired, ...]
    missing: tuple[str, ...]
    extra: tuple[str, ...]
    wrong_cells: tuple[WrongCell, ...]
    wrong_values: tuple[WrongValue, ...]
    unpaired: tuple[Unpaired, ...]  # those of `missing`, then those of `extra`
    not_checked: tuple[str, ...]
    _blind_spots: tuple[str, ...] = field(default=(), repr=False, compare=False)  # what `check` leaves open too
    _tied: tuple[list[str], ...] = field(default=(), repr=False, compare=False)  # labels that the netlist joins

    def __bool__(self) -> bool:
        return self.matched

    @property
    def findings(self) -> tuple[LvsFinding, ...]:
        """All that are listed, in the order in which reports number them."""
        return (*self.shorts, *self.opens, *self.miswired, *self.wrong_cells, *self.wrong_values, *self.unpaired)
