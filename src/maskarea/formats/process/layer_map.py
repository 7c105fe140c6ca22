"""Layer names from a KLayout .lyp file or a layer map."""

import re
from collections.abc import Iterable, Iterator

from maskarea.base.errors import ReadError
from maskarea.base.names import MASK_PURPOSES
from maskarea.formats.process.stream_map import bare_line
from maskarea.formats.streams.source import Source, opened, source_name, whole
from maskarea.formats.streams.text import as_utf8
from maskarea.layout.layout import errors_naming

MapEntry = tuple[str, str, str]  # layers, datatypes, name; the first two like "68", "*" or "1-5,7"

_SET = r"(?:\*|[0-9]{1,20}(?:-(?:[0-9]{1,20}|\*))?)(?:,[0-9]{1,20}(?:-[0-9]{1,20})?)*"
_NUMBERS = rf"(?P<layers>{_SET})(?:\s*/\s*(?P<datatypes>{_SET}))?"
_NAME = r"""(?P<name>'[^']+'|"[^"]+"|[^\s:()'"]+)"""
_TARGET = r"(?:\s*\([^)]*\))?"
_LINES = [
    rf"{_NUMBERS}\s*:\s*{_NAME}{_TARGET}",  # KLayout's 68/20 : met1 (68/20)
    rf"{_NAME}\s*\({_NUMBERS}\)",  # and its met1 (68/20)
    rf"{_NAME}\s*[:=\s]\s*(?P<layers>{_SET})\s*[/:]\s*(?P<datatypes>{_SET})",
    rf"{_NAME}\s+(?P<purpose>[^\s0-9]\S*)\s+(?P<layers>{_SET})\s+(?P<datatypes>{_SET})(?:\s.*)?",  # Cadence, LEF/DEF
    rf"{_NAME}[\s,]+(?P<layers>[0-9]{{1,20}})[\s,]+(?P<datatypes>[0-9]{{1,20}})",
    rf"(?P<layers>{_SET})\s*/\s*(?P<datatypes>{_SET})\s+{_NAME}",
]


def read_layer_names(source: Source, keys: Iterable[str]) -> dict[str, str]:
    """The names that a file gives to these layers. An exact entry beats a range; otherwise the first wins."""
    with errors_naming(source_name(source)):
        with opened(source) as (_, chunks):
            text = as_utf8(whole(chunks)).decode(errors="replace")
        entries = (
            _with_purposes(list(_lyp_entries(text))) if text.lstrip().startswith("<") else list(_map_entries(text))
        )
        if not entries:
            raise ReadError("it names no layer. Give a KLayout .lyp file, or lines such as `68/20 : met1`.")
    ranges = [entry for entry in entries if not (entry[0] + entry[1]).isdigit()]
    exact = {f"{int(a)}/{int(b)}": name for a, b, name in reversed(entries) if (a + b).isdigit()}
    names = {}
    for key in keys:
        if numbers := re.fullmatch(r"([0-9]{1,20})/([0-9]{1,20})", key):
            layer, datatype = map(int, numbers.groups())
            covering = (name for layers, types, name in ranges if _holds(layers, layer) and _holds(types, datatype))
            if name := exact.get(key) or next(covering, None):
                names[key] = name
    return names


def _holds(ranges: str, number: int) -> bool:
    ends = ((part.split("-")[0], part.split("-")[-1]) for part in ranges.split(","))
    return any((low == "*" or int(low) <= number) and (high == "*" or number <= int(high)) for low, high in ends)


def _map_entries(text: str) -> Iterator[MapEntry]:
    """A layer's own purposes come first: maps list a via's PIN before its VIA, with the same numbers."""
    others: list[MapEntry] = []
    for number, line in enumerate(text.split("\n"), 1):
        line = bare_line(line)
        match = next(filter(None, (re.fullmatch(pattern, line) for pattern in _LINES)), None)
        if match is None:
            if line and not re.fullmatch(rf"{_NUMBERS}(\s*:[\s0-9/*+-]+)?", line):  # that maps numbers alone
                raise ReadError(f"line {number}: {line[:40]!r} is no layer mapping. Write it like `68/20 : met1`.")
            continue
        # A LEF/DEF map may narrow a purpose, as in VIA:SIZE:0.19x0.19 or NET:MASK:1.
        purpose = [each.split(":")[0] for each in match.groupdict().get("purpose", "drawing").lower().split(",")]
        name = _without_drawing(match["name"].strip("'\""))
        if name.upper() == "NAME" and "purpose" in match.groupdict():  # a label layer, as in NAME met1/LABEL 68 5
            name, purpose = re.split("[/,]", match["purpose"])[0], ["label"]
        if not re.fullmatch(r"[0-9/*+-]+", name):
            entry = match["layers"], match["datatypes"] or "0"
            if MASK_PURPOSES & set(purpose):
                yield *entry, name
            else:
                others.append((*entry, f"{name}.{purpose[0]}"))
    yield from others


def _without_drawing(name: str) -> str:
    return re.sub(r"(?i)(?<=.)\.(drawing|drw)$", "", name)


def _with_purposes(entries: list[MapEntry]) -> list[MapEntry]:
    """Where a layer is shown as `m1 drawing` or `m1 (drawing)`, that is m1, and `m1 pin` is m1.pin."""
    parts = [re.fullmatch(r"([^\s:/(\[]+)[\s:/(\[-]+(\w+)[)\]]?", name) for *_, name in entries]
    drawn = {each[1] for each in parts if each and each[2].lower() in ("drawing", "drw")}
    return [
        (*entry[:2], _without_drawing(f"{each[1]}.{each[2].lower()}")) if each and each[1] in drawn else entry
        for entry, each in zip(entries, parts, strict=True)
    ]


def _lyp_entries(text: str) -> Iterator[MapEntry]:
    from xml.etree import ElementTree

    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise ReadError(f"this is not well-formed XML ({error}). Save the .lyp file again.") from None
    for element in root.iter():
        source = element.findtext("source", "").split("@")[0].strip()
        if (match := re.fullmatch(rf"(?:{_NAME}(?:\s+|(?=\()))??\(?{_NUMBERS}\)?", source)) and match["layers"] != "*":
            # Display names often repeat the numbers, as in "met1.drawing - 68/20".
            name = re.sub(r"[\s:(\[-]*\b[0-9]+/[0-9]+\b(@[0-9]+)?[\s:)\]-]*", " ", element.findtext("name", "")).strip()
            if name := name or (match["name"] or "").strip("'\""):
                yield match["layers"], match["datatypes"] or "0", _without_drawing(name)
