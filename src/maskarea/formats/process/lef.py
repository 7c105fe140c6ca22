"""Reads LEF: the layers of a process with their rules, and the macros.

The LEF libraries on PyPI give no spacing, enclosure or density rules, and no line with an error.
"""

from __future__ import annotations

from typing import NamedTuple

from maskarea.base.source_line import SourceLine
from maskarea.base.suggest import did_you_mean
from maskarea.formats.process.lef_macros import LefMacro, read_macro
from maskarea.formats.process.lef_words import LefStatement, LefWords

_TYPES = ("ROUTING", "CUT", "MASTERSLICE", "OVERLAP", "IMPLANT", "VIRTUAL")
_NAMED_BLOCKS = ("VIA", "VIARULE", "SITE", "NONDEFAULTRULE", "ARRAY")  # END repeats the name
_BLOCKS = ("UNITS", "PROPERTYDEFINITIONS", "IRDROP", "NOISETABLE", "CORRECTIONTABLE")
_STATEMENTS = (
    *("VERSION", "BUSBITCHARS", "DIVIDERCHAR", "NAMESCASESENSITIVE", "MANUFACTURINGGRID", "USEMINSPACING"),
    *("CLEARANCEMEASURE", "MAXVIASTACK", "FIXEDMASK", "NOWIREEXTENSIONATPIN", "MINFEATURE", "DIELECTRIC"),
    *("UNIVERSALNOISEMARGIN", "EDGERATETHRESHOLD1", "EDGERATETHRESHOLD2", "EDGERATESCALEFACTOR", "PROPERTY"),
    *("ANTENNAINPUTGATEAREA", "ANTENNAINOUTDIFFAREA", "ANTENNAOUTPUTDIFFAREA"),
    *("INPUTPINANTENNASIZE", "OUTPUTPINANTENNASIZE", "INOUTPINANTENNASIZE"),
)
FIRST_WORDS = frozenset(("LAYER", "MACRO", "SPACING", "BEGINEXT", *_NAMED_BLOCKS, *_BLOCKS, *_STATEMENTS))


class LefLayer(NamedTuple):
    name: str
    type: str  # such as ROUTING or CUT
    statements: tuple[LefStatement, ...]
    line: SourceLine


class Lef(NamedTuple):
    file: str
    layers: tuple[LefLayer, ...]  # in the order of manufacture
    macros: tuple[LefMacro, ...]
    statements: tuple[LefStatement, ...]  # those outside any block


def read_lef(text: str, file: str) -> Lef:
    words = LefWords(text, file)
    layers: dict[str, LefLayer] = {}
    macros, statements = [], []
    while (word := words.next_or_none()) is not None:
        keyword = word.upper()
        if keyword == "LAYER":
            layer = _read_layer(words)
            if (first := layers.setdefault(layer.name, layer)) is not layer:
                raise layer.line.fault(f"the layer {layer.name} is defined at line {first.line.number} already.")
        elif keyword == "MACRO":
            macros.append(read_macro(words))
        elif keyword == "SPACING":
            _read_same_net_spacings(words, layers)
        elif keyword in _NAMED_BLOCKS:
            words.skip_block(keyword, words.next(keyword))
        elif keyword in _BLOCKS:
            words.skip_block(keyword, keyword)
        elif keyword == "BEGINEXT":
            while words.next("BEGINEXT").upper() != "ENDEXT":
                pass
        elif keyword in _STATEMENTS:
            statements.append(words.statement(keyword))
        elif keyword == "END":
            if (closed := words.next("END")).upper() != "LIBRARY":
                raise words.line.fault(f"END {closed[:40]} closes nothing.")
        elif keyword != ";":
            hint = did_you_mean(keyword[:40], FIRST_WORDS) or " Check that this is a LEF file."
            raise words.line.fault(f"{word[:40]!r} starts no LEF statement.{hint}")
    return Lef(file, tuple(layers.values()), tuple(macros), tuple(statements))


def _read_same_net_spacings(words: LefWords, layers: dict[str, LefLayer]) -> None:
    """Before LEF 5.7, a layer's `SPACING 0.1 SAMENET` stood in a block of its own, as `SAMENET m1 m1 0.1`."""
    for keyword in words.keywords("SPACING", None):
        each = words.statement(keyword)
        if keyword == "SAMENET" and each.word(0) == each.word(1) and (layer := layers.get(each.word(0))):
            spacing = LefStatement("SPACING", (each.word(2), "SAMENET"), each.line)
            layers[layer.name] = layer._replace(statements=(*layer.statements, spacing))
    words.next("SPACING")


def _read_layer(words: LefWords) -> LefLayer:
    name, line = words.next("a LAYER"), words.line
    statements, kind, in_table = [], None, False
    for keyword in words.keywords("LAYER", name):
        if keyword == "LAYER":
            raise line.fault(f"LAYER {name} has no END before the LAYER of line {words.line.number}.")
        statement = words.statement(keyword)
        if keyword == "TYPE":
            if (kind := " ".join(statement.words).upper()) not in _TYPES:
                raise statement.line.fault(f"TYPE is {kind[:40]!r}, not one of {', '.join(_TYPES)}.")
        elif not in_table:
            statements.append(statement)
        # A table of currents has a WIDTH statement of its own, which is no rule.
        has_table = keyword == "ACCURRENTDENSITY" and "FREQUENCY" in map(str.upper, statement.words)
        in_table = has_table or (in_table and keyword != "TABLEENTRIES")
    if kind is None:
        raise line.fault(f"the layer {name} has no TYPE, so it is not known whether it conducts.")
    return LefLayer(name, kind, tuple(statements), line)
