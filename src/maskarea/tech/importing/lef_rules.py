"""The rules of a technology LEF that a technology file can state, and a list of the others.

A LEF rule with conditions is left out, or taken at its least value, so that no sound layout fails.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from maskarea.base.suggest import listed
from maskarea.formats.process.lef import Lef, LefLayer
from maskarea.formats.process.lef_words import LefStatement, is_number
from maskarea.tech.importing.draft import TechnologyDraft, TomlValue

RuleKeys = dict[str, TomlValue]

# What guides a router or describes the metal, and limits no shape.
_NO_RULES = frozenset(
    {"DIRECTION", "PITCH", "DIAGPITCH", "OFFSET", "HEIGHT", "THICKNESS", "RESISTANCE", "CAPACITANCE", "MASK", ";"}
    | {"EDGECAPACITANCE", "CAPMULTIPLIER", "SHRINKAGE", "WIREEXTENSION", "PREFERENCLOSURE", "ANTENNAMODEL"}
    | {"ACCURRENTDENSITY", "DCCURRENTDENSITY", "CURRENTDEN", "TABLEENTRIES", "CUTAREA"}
)
_DENSITY = ("MINIMUMDENSITY", "MAXIMUMDENSITY", "DENSITYCHECKWINDOW", "DENSITYCHECKSTEP")
_TAKEN = ("WIDTH", "MINWIDTH", "AREA", "SPACING", "SPACINGTABLE", "ENCLOSURE", "MINENCLOSEDAREA", "MINSIZE", *_DENSITY)


def add_lef_rules(draft: TechnologyDraft, lefs: Sequence[Lef], masks: Mapping[str, str]) -> None:
    """`masks` has the expression for each LEF layer that has numbers."""
    layers = [layer for lef in lefs for layer in lef.layers]
    left_out: dict[str, list[str]] = {}
    for index, layer in enumerate(layers):
        if layer.name in masks and layer.type in ("ROUTING", "CUT"):
            rules = _LefLayerRules(layer, masks, _level_of(layer.name, masks, draft))
            draft.rules += rules.all(_next_conductor(layers[:index][::-1]), _next_conductor(layers[index + 1 :]))
            for what in dict.fromkeys(rules.left_out):
                left_out.setdefault(what, []).append(layer.name)
        elif any(each.keyword in _TAKEN for each in layer.statements):
            left_out.setdefault("All rules of the layers that are not in the stack", []).append(layer.name)
    for statement in (each for lef in lefs for each in lef.statements):
        if statement.keyword == "MANUFACTURINGGRID" and statement.only_size():
            grid: RuleKeys = {"layer": list(masks.values()), "step": statement.only_size()}
            draft.rules.append({"name": "manufacturing grid", "kind": "grid", **grid, "group": "drc", "optional": True})
            break
    draft.omits += [f"{what}: {listed(names, 30)}." for what, names in left_out.items()]


def _level_of(name: str, masks: Mapping[str, str], draft: TechnologyDraft) -> str | None:
    levels = draft.levels.items()
    return next((own for own, level in levels if own.casefold() == name.casefold() or level.layer == masks[name]), None)


def _next_conductor(layers: Sequence[LefLayer]) -> str | None:
    return next((layer.name for layer in layers if layer.type == "ROUTING"), None)


def _is_same_net(spacing: LefStatement) -> bool:
    """Not with PGONLY, which is for supplies alone."""
    return [word.upper() for word in spacing.words[1:]] == ["SAMENET"]


class _LefLayerRules:
    def __init__(self, layer: LefLayer, masks: Mapping[str, str], level: str | None) -> None:
        self._layer, self._masks, self._level = layer, masks, level
        self.left_out: list[str] = []

    def all(self, below: str | None, above: str | None) -> list[RuleKeys]:
        widths = self._sizes("WIDTH") + self._sizes("MINWIDTH")  # the last counts
        rules = [*self._least("width", "width", widths[-1:]), *self._space()]
        rules += self._min_area()
        rules += self._least("min hole", "min-hole", [each.size(0) for each in self._plain("MINENCLOSEDAREA")])
        rules += [*self._enclosure("BELOW", below), *self._enclosure("ABOVE", above), *self._density()]
        for each in self._layer.statements:
            if each.keyword.startswith("ANTENNA") and each.keyword not in _NO_RULES:
                self.left_out.append("Antenna ratios, as a LEF does not say where the gates are")
            elif each.keyword == "PROPERTY":
                self.left_out += [word for word in each.words[::2] if word.upper().startswith("LEF5")]
            elif each.keyword not in _NO_RULES and each.keyword not in _TAKEN:
                self.left_out.append(each.keyword)
        return rules

    def _rule(self, what: str, kind: str, **keys: TomlValue) -> RuleKeys:
        name = self._layer.name
        group = "drc" if kind in ("width", "space", "net-space", "enclosure") else ""  # as in the presets
        rule: RuleKeys = {"name": f"{name} {what}", "kind": kind, "layer": self._masks[name]}
        return rule | keys | {"group": group, "optional": True}

    def _least(self, what: str, kind: str, values: Sequence[Fraction], **keys: TomlValue) -> list[RuleKeys]:
        return [self._rule(what, kind, min=max(values), **keys)] if any(values) else []

    def _min_area(self) -> list[RuleKeys]:
        """A piece may hold a rectangle of MINSIZE in place of AREA. Without AREA it must, and so has that area."""
        sides = []
        for each in self._all("MINSIZE"):
            sides += [each.size(index) for index in range(max(2, len(each.words) + len(each.words) % 2))]
        if not sides or any(self._sizes("AREA")):
            return self._least("min area", "min-area", self._sizes("AREA"), or_holds=sides)
        self.left_out.append("Whether MINSIZE fits into a piece that has its area")
        least = min(width * length for width, length in zip(sides[::2], sides[1::2], strict=True))
        return self._least("min area", "min-area", [least])

    def _space(self) -> list[RuleKeys]:
        """With a smaller SAMENET spacing, that holds for every gap, and the plain one between nets."""
        plain = list(self._spacings())
        same_net = [each.size(0) for each in self._all("SPACING") if _is_same_net(each)]
        if same_net and self._level and max(same_net) < max(plain, default=0):
            between = self._least("space between nets", "net-space", plain, level=self._level)
            return self._least("space", "space", same_net) + between
        if same_net and max(same_net) != max(plain, default=0):
            self.left_out.append("SPACING with SAMENET")
        return self._least("space", "space", plain)

    def _all(self, keyword: str) -> list[LefStatement]:
        return [each for each in self._layer.statements if each.keyword == keyword]

    def _sizes(self, keyword: str) -> list[Fraction]:
        return [each.only_size() for each in self._all(keyword)]

    def _plain(self, keyword: str) -> Iterator[LefStatement]:
        """The statements that are one number with no condition."""
        for each in self._all(keyword):
            each.size(0)
            if len(each.words) == 1:
                yield each
            elif not _is_same_net(each):
                self.left_out.append(f"{keyword} with {each.words[1].upper()}")

    def _spacings(self) -> Iterator[Fraction]:
        yield from (each.size(0) for each in self._plain("SPACING"))
        for table in self._all("SPACINGTABLE"):
            words = [word.upper() for word in table.words]
            if table.word(0).upper() not in ("PARALLELRUNLENGTH", "TWOWIDTHS"):
                self.left_out.append(f"SPACINGTABLE {words[0]}")
            elif "WIDTH" not in words:
                raise table.line.fault("SPACINGTABLE has no row that starts with WIDTH.")
            else:
                row = words.index("WIDTH")
                yield table.size(row + (4 if "PRL" in words[row + 2 : row + 3] else 2))
                self.left_out.append("The wider spacing that SPACINGTABLE asks for beside wide or long wires")

    def _enclosure(self, side: str, conductor: str | None) -> Iterator[RuleKeys]:
        """Any one of a cut's enclosures will do, and each has two overhangs. The least of them all is certain."""
        overhangs: list[Fraction] = []
        is_certain = False
        for each in self._all("ENCLOSURE"):
            start = int(not is_number(each.word(0)))
            if start and each.words[0].upper() not in ("ABOVE", "BELOW"):
                raise each.line.fault(f"ENCLOSURE has {each.words[0][:40]!r} where ABOVE, BELOW or a number belongs.")
            if not start or each.words[0].upper() == side:
                overhangs += each.size(start), each.size(start + 1)
                is_certain |= len(each.words) == start + 2
        if not overhangs or conductor is None or conductor not in self._masks:
            return
        if not is_certain or min(overhangs) < max(overhangs):
            self.left_out.append("The longer overhang of ENCLOSURE, which two sides of a cut need")
        if is_certain and min(overhangs):
            keys = {"layer": self._masks[conductor], "inner": self._masks[self._layer.name]}
            yield self._rule(f"enclosure by {conductor}", "enclosure", **keys, min=min(overhangs))

    def _density(self) -> Iterator[RuleKeys]:
        keys: RuleKeys = {}
        for key, keyword in (("min", "MINIMUMDENSITY"), ("max", "MAXIMUMDENSITY")):
            for each in self._all(keyword):
                if each.only_size() > 100:
                    raise each.line.fault(f"{keyword} is {each.words[0]}, but is a percentage.")
                if 0 < each.only_size() < 100:
                    keys[key] = each.only_size() / 100
        if not keys:
            return
        for each in self._all("DENSITYCHECKWINDOW"):
            if each.size(0) != each.size(1):
                self.left_out.append("Density in windows that are not square")
                return
            keys["window"] = each.size(0)
            if steps := self._sizes("DENSITYCHECKSTEP"):
                keys["step"] = min(*steps, each.size(0))
        yield self._rule("density", "density", **keys, whole_die=True) | {"optional": False}
