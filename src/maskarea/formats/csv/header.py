"""What the names in a CSV header mean: which columns hold the rectangle or the point, its layer and its unit."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from maskarea.base.errors import ReadError

Unit = tuple[int, int]  # so many µm, times ten to this power

MICRON: Unit = (1, 0)
DEFAULT_LAYER = "mask"
OP_NAMES = ("op", "operation", "action", "edit")  # of the column that says what an edit does

_LONGEST_NAME = 100
_METRES = {"pico": ("pm", -6), "nano": ("nm", -3), "micro": ("um", 0), "milli": ("mm", 3), "centi": ("cm", 4)}
_UNITS: dict[str, Unit] = {
    **{
        name: (1, power)
        for prefix, (symbol, power) in {**_METRES, "": ("m", 6)}.items()
        for name in (symbol, *(prefix + word for word in ("meter", "meters", "metre", "metres")))
    },
    **dict.fromkeys(("μm", "μ", "micron", "microns"), MICRON),
    **dict.fromkeys(("mil", "mils"), (254, -1)),
    **dict.fromkeys(("in", "inch", "inches"), (254, 2)),
}
_NOT_LENGTHS = ("dbu", "px", "pixel", "pixels", "lambda")
UNIT_CHOICES = "pm, nm, um, mm, cm, m, mil or in"


def _spellings(axis: str, words: str) -> list[str]:
    return [name for word in words.split() for name in (axis + word, word + axis)]


_LOW, _HIGH = (
    "min lo low l ll bl lowerleft bottomleft start from begin",
    "max hi high h ur tr upperright topright end to",
)
_MIDDLE = "c center centre mid"
# Of two names for one role, the earlier is taken.
_NAMES = {
    "x1": ["x1", *_spellings("x", _LOW + " left"), "left", "x0", "x", *_spellings("x", "pos origin")],
    "y1": ["y1", *_spellings("y", _LOW + " bottom bot b"), "bottom", "y0", "y", *_spellings("y", "pos origin")],
    "x2": ["x2", *_spellings("x", _HIGH + " right r u"), "right"],
    "y2": ["y2", *_spellings("y", _HIGH + " top t u"), "top"],
    "cx": _spellings("x", _MIDDLE),
    "cy": _spellings("y", _MIDDLE),
    "width": ["width", "w", "dx", *_spellings("x", "size")],
    "height": ["height", "h", "dy", *_spellings("y", "size")],
    "layer": ["layer", "layername", "gdslayer", "layernumber", "layernum", "layerno", "layerid", "layers", "lyr"],
    "datatype": ["datatype", "gdsdatatype", "dtype", "dt"],
    "unit": ["unit", "units"],
}
_POINT_NAMES = {
    **{axis: [axis, *_spellings(axis, f"pos position coord coordinate point {_MIDDLE}")] for axis in "xy"},
    "unit": _NAMES["unit"],
}


class CsvSchema(NamedTuple):
    """What a row stands for. Headers, titles, units and numbers are read alike for all."""

    names: Mapping[str, Sequence[str]]  # by role
    forms: Mapping[str, tuple[str, ...]]  # the sets of roles that will do; the first is that of rows without a header
    lengths: frozenset[str]  # the names of the forms' roles
    advice: str  # on columns that are missing

    @property
    def plain(self) -> tuple[str, ...]:
        return next(iter(self.forms.values()))

    @property
    def size(self) -> int:
        """How many numbers a row has."""
        return len(self.plain)

    def count_lengths(self, fields: Sequence[str]) -> int:
        """How many of a line's fields name a coordinate or a size."""
        return sum(len(field) < _LONGEST_NAME and name_and_unit(field)[0] in self.lengths for field in fields)


def _schema(names: Mapping[str, Sequence[str]], forms: Mapping[str, tuple[str, ...]], advice: str) -> CsvSchema:
    lengths = frozenset(name for form in forms.values() for role in form for name in names[role])
    return CsvSchema(names, forms, lengths, advice)


RECTANGLES = _schema(
    _NAMES,
    {
        "corners": ("x1", "y1", "x2", "y2"),
        "size": ("x1", "y1", "width", "height"),
        "centre": ("cx", "cy", "width", "height"),
    },
    "A rectangle needs x1,y1,x2,y2 or x,y,width,height: add what is missing, or say what the columns hold with "
    "--columns.",
)
POINTS = _schema(
    _POINT_NAMES, {"point": ("x", "y")}, "Give a point a line as x,y, or a header that names the columns x and y."
)
_LENGTHS = RECTANGLES.lengths | POINTS.lengths
_KNOWN = {*_LENGTHS, *_NAMES["layer"], *_NAMES["datatype"], *_NAMES["unit"]}


class Columns(NamedTuple):
    """Where a row's values are. `numbers` and `units` are in the order that `form` has in its schema."""

    names: list[str]
    form: str
    numbers: list[int]
    units: list[Unit]
    layer: int | None
    datatype: int | None
    unit: int | None
    is_guessed: bool = False  # nothing names them, so corners might be sizes

    @property
    def used(self) -> list[int]:
        return self.numbers + [index for index in (self.layer, self.datatype) if index is not None]

    def is_header(self, fields: Sequence[str]) -> bool:
        """Whether a row repeats the header, as it does where files were joined."""
        return [field.lstrip("\ufeff").casefold() for field in fields] == [name.casefold() for name in self.names]

    def is_surely_comment(self, line: bytes) -> bool:
        """False if it may be a row: one that starts with a name such as #1, or with a spreadsheet's error."""
        if line.lstrip(b'"').startswith((b"# ", b"//")):
            return True
        starts_with_name = 0 not in self.numbers and name_and_unit(self.names[0])[0] not in OP_NAMES
        return not starts_with_name and bool(re.match(rb'(?i)"?#([-+.0-9]|add|remove)', line))

    @staticmethod
    def layer_key(layer: str | None, datatype: str | None) -> str:
        if layer is None:
            return DEFAULT_LAYER
        text = layer if datatype is None else f"{layer}/{datatype}"
        if not text.isascii():  # names that look the same are one layer
            text = re.sub("[\xad\u200b\u200e\u200f\u2060\ufeff]", "", unicodedata.normalize("NFC", text))
        text = " ".join(text.split())
        whole = r"\s*([0-9]{1,20})(?:[.,]0*)?\s*"  # a spreadsheet may write 68 as 68.0
        numbers = re.fullmatch(f"{whole}(?:/{whole})?", text)
        return f"{int(numbers[1])}/{int(numbers[2] or 0)}" if numbers else text


def unit_named(name: str) -> Unit | None:
    return _UNITS.get(name.strip("()[] ").casefold())


def name_and_unit(heading: str) -> tuple[str, str | None]:
    heading = heading[:_LONGEST_NAME].casefold()
    if match := re.fullmatch(r"([^(\[]*)[(\[]\s*(?:in )?([^)\]]+)[)\]]\W*", heading):
        return re.sub(r"[\W_]", "", match[1]), match[2].strip()
    words = re.findall(r"[^\W_]+", heading)
    if len(words) > 1 and (words[-1] in _UNITS or words[-1] in _NOT_LENGTHS):
        return "".join(words[:-1]).removesuffix("in" if words[-2] == "in" else ""), words[-1]
    name = "".join(words)
    if name not in _KNOWN and name[:-2] in _LENGTHS and name[-2:] in ("nm", "um", "μm", "mm"):
        return name[:-2], name[-2:]
    return name, None


def find_columns(names: list[str], place: str, schema: CsvSchema) -> tuple[Columns, list[str | None]]:
    """The columns, taken to be in µm, and the unit that the header writes beside each of the numbers."""
    keys, units = zip(*map(name_and_unit, names), strict=True)
    if {"x0", "x1"} <= set(keys) and "x2" not in keys:
        keys = tuple({"x1": "x2", "y1": "y2"}.get(key, key) for key in keys)
    if schema is RECTANGLES and {"x3", "y3"} <= set(keys):
        raise ReadError(f"{place} names more than two corners, but only rectangles are read. Save polygons as GDSII.")
    roles = {
        role: keys.index(found[0])
        for role, known in schema.names.items()
        if (found := [key for key in known if key in keys])
    }
    form = max(schema.forms, key=lambda form: sum(role in roles for role in schema.forms[form]))
    if missing := [role for role in schema.forms[form] if role not in roles]:
        raise ReadError(f"{place} has no column for {' or '.join(missing)}. {schema.advice}")
    if "layer" not in roles:
        roles.pop("datatype", None)
    numbers = [roles[role] for role in schema.forms[form]]
    microns = [MICRON] * schema.size
    columns = Columns(names, form, numbers, microns, roles.get("layer"), roles.get("datatype"), roles.get("unit"))
    for index in columns.used:
        if keys.count(keys[index]) > 1:
            choice = ", or choose with --columns" if schema is RECTANGLES else ""
            raise ReadError(f"{place} has two columns named {names[index]}. Remove one{choice}.")
    return columns, [units[index] for index in numbers]
