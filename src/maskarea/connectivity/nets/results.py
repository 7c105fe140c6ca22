"""What `nets` returns. A `layer` here is the name of a level of the stack, and a `point` is in database units."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from maskarea.base.contact import Contact
from maskarea.base.units import BBox, Number, PointDbu
from maskarea.request.result import Result


@dataclass(frozen=True, kw_only=True, slots=True)
class NetLabel:
    """One text on a label layer."""

    label: str
    layer: str
    point: PointDbu


@dataclass(frozen=True, kw_only=True, slots=True)
class Net:
    """A net that has a label."""

    labels: tuple[str, ...]  # sorted; more than one is a short
    bbox: BBox
    areas_dbu2: Mapping[str, Number]  # by layer, from the bottom up, for those that it uses


@dataclass(frozen=True, kw_only=True, slots=True)
class Short:
    """Different labels on one net."""

    labels: tuple[str, ...]  # of a short, one stands for all that are tied to it
    places: tuple[NetLabel, ...]  # one text for each of the labels
    bbox: BBox
    _advice: str = field(default="", repr=False, compare=False)  # on how to say that it is meant


@dataclass(frozen=True, kw_only=True, slots=True)
class OpenPiece:
    """One of the nets that share a label, and one such text on it."""

    layer: str
    point: PointDbu
    bbox: BBox


@dataclass(frozen=True, kw_only=True, slots=True)
class Gap:
    """Where two pieces come closest, on one layer or on two that a via could join."""

    distance_dbu: Number  # seen from above: 0 where one lies over the other
    layers: tuple[str, str]
    points: tuple[PointDbu, PointDbu]
    _is_weak: bool = field(default=False, repr=False, compare=False)  # the pieces touch there, in a weak contact


@dataclass(frozen=True, kw_only=True, slots=True)
class Open:
    """One label on several nets, or on one that hangs on a weak contact."""

    label: str
    pieces: int  # if weak contacts do not conduct
    places: tuple[OpenPiece, ...]  # one for each net, by bbox
    gap: Gap | None  # None if the pieces are too large to search


@dataclass(frozen=True, kw_only=True, slots=True)
class WeakContact:
    """A corner, or an edge between two layers, without which a net would fall apart."""

    labels: tuple[str, ...]  # of the net, if any
    layers: tuple[str, ...]  # one for a corner within a layer, else two
    point: PointDbu


@dataclass(frozen=True, kw_only=True)
class NetsResult(Result):
    """What `nets` returns. The lists are sorted by label, and the weak contacts by x and y."""

    top: str
    contact: Contact
    conductors: tuple[str, ...]  # the levels that the layout draws, from the bottom up
    cuts: tuple[str, ...]
    net_count: int  # including unlabelled nets and isolated vias
    label_count: int  # distinct labels; with none, no short or open can be found
    exact: bool  # false if slanted edges took part: then areas are good to about 1e-9
    nets: tuple[Net, ...]
    shorts: tuple[Short, ...]
    opens: tuple[Open, ...]
    unattached: tuple[NetLabel, ...]
    weak_contact_count: int
    weak_contacts: tuple[WeakContact, ...]  # the first 1,000
    tied: tuple[Short, ...] = ()  # the nets with several labels that ties excuse
    not_checked: tuple[str, ...] = ()
