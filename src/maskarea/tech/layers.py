"""Resolves the layers that a user asks for against those that a layout has."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from maskarea.base.errors import RequestError
from maskarea.base.names import meant
from maskarea.base.suggest import did_you_mean, listed
from maskarea.layout.layout import in_layer_order
from maskarea.tech.expression import NUMBERED, Name, marked, parse
from maskarea.tech.technology import Technology
from maskarea.tiling.job import Operator

_MOST_LISTED = 100


class LayerChoice(NamedTuple):
    """One row of a report: a layer or an expression."""

    key: str  # the layer's key, or the expression as typed
    name: str | None
    operands: tuple[tuple[str, ...], ...]  # for each operand, the keys of the layers that it unites
    program: tuple[int, ...] = (0,)  # as in `Mask`

    @property
    def keys(self) -> tuple[str, ...]:
        """All the layers that it draws on."""
        return tuple(dict.fromkeys(key for operand in self.operands for key in operand))

    @property
    def is_empty(self) -> bool:
        return not any(self.operands)


_Term = tuple[str, ...] | int  # a step in postfix: the keys of the layers that an operand unites, or an operator


class LayerCatalog:
    """The layers of one or more layouts, and the names that they go by."""

    def __init__(
        self, source: str, keys: Iterable[str], names: Mapping[str, str], tech: Technology | None = None
    ) -> None:
        self._source = source
        self._tech = tech
        self._keys = in_layer_order(set(keys))
        self._names = {key: names[key] for key in self._keys if key in names}
        self._meanings: dict[str, list[str]] = {}
        for key, name in self._names.items():
            self._meanings.setdefault(name, []).append(key)
        self._meanings.update({key: [key] for key in self._keys})
        self._definitions: dict[str, str] = {}
        if tech is not None:
            self._names |= {key: tech.layer_names[key] for key in self._keys if key in tech.layer_names}
            # A CSV's layer `met1` is the technology's met1, whatever number that has.
            self._definitions = {name: text for name, text in tech.layers.items() if name not in self._keys}

    def every_layer(self) -> list[LayerChoice]:
        return [LayerChoice(key, self._names.get(key), ((key,),)) for key in self._keys]

    def choose(self, expressions: Sequence[str]) -> tuple[list[LayerChoice], list[str]]:
        """A choice for each distinct expression, and warnings. It is an error if no operand at all is there."""
        choices, warnings = [], []
        for expression in dict.fromkeys(expressions):
            postfix = self._read(expression)
            names = list(dict.fromkeys(item.text for item in postfix if isinstance(item, Name)))
            choices.append(self._choice(expression, self._written_out(postfix)))
            warnings += [
                f"{self._source}: there is no layer {self._spelt(name)}, so it counts as empty.{self._hint(name)}"
                for name in names
                if not self._is_drawn(name)
            ]
            if len(postfix) > 1 and expression.strip() in self._meanings:
                warnings.append(f'{expression} is read as an expression. For the layer so named, write "{expression}".')
        if all(choice.is_empty for choice in choices):
            raise self._all_absent(expressions[0])
        return choices, list(dict.fromkeys(warnings))

    def resolve(self, expression: str) -> LayerChoice:
        """The cheapest form of an expression in this layout. Absent layers drop out without a warning."""
        return self._choice(expression, _simplified(self._written_out(self._read(expression))))

    @property
    def has_own_names(self) -> bool:
        """Whether the layout names layers itself, as a CSV does."""
        return not all(map(NUMBERED.fullmatch, self._meanings))

    def misspelling(self, expression: str) -> str:
        """What to say of the first operand that is neither numbers nor a known name; empty if there is none."""
        names = (item.text for item in self._read(expression) if isinstance(item, Name))
        unknown = next((name for name in names if not (self._is_known(name) or NUMBERED.fullmatch(name))), None)
        if unknown is None:
            return ""
        return f"no layer is named {unknown}.{self._hint(unknown) or ' Write its numbers, or name a technology.'}"

    def absence(self, expression: str) -> str:
        """What to say of an expression that is empty for lack of its operands."""
        names = (item.text for item in self._read(expression) if isinstance(item, Name))
        absent = next((name for name in names if not self._is_drawn(name)), expression)
        return f"there is no layer {self._spelt(absent)}.{self._hint(absent)}"

    def _choice(self, expression: str, terms: Sequence[_Term]) -> LayerChoice:
        operands = tuple(dict.fromkeys(term for term in terms if isinstance(term, tuple)))
        program = tuple(operands.index(term) if isinstance(term, tuple) else term for term in terms)
        is_one_layer = len(program) == 1 and len(operands[0]) == 1
        name = self._names.get(operands[0][0]) if is_one_layer else None
        return LayerChoice(meant(expression, self._meanings), name, operands, program)

    def _written_out(self, postfix: Sequence[Name | int]) -> list[_Term]:
        terms: list[_Term] = []
        for item in postfix:
            if not isinstance(item, Name):
                terms.append(int(item))
            elif item.text in self._definitions:
                terms += self._written_out(parse(self._definitions[item.text]))
            else:
                terms.append(self._keys_of(item.text))
        return terms

    def _is_drawn(self, name: str) -> bool:
        return any(term for term in self._written_out([Name(name, 0)]) if isinstance(term, tuple))

    def _is_known(self, name: str) -> bool:
        return name in self._definitions or bool(self._keys_of(name))

    def _spelt(self, name: str) -> str:
        return f"{name} ({self._definitions[name]})" if name in self._definitions else name

    def _read(self, expression: str) -> Sequence[Name | int]:
        """Parse an expression. A layer's whole name, such as `met-1`, needs no quotes if it can mean nothing else."""
        whole = [Name(expression.strip(), 0)] if self._is_known(expression.strip()) else None
        try:
            postfix = parse(expression)
        except RequestError:
            if whole:
                return whole
            raise
        return whole if whole and not all(self._is_known(n.text) for n in postfix if isinstance(n, Name)) else postfix

    def _keys_of(self, name: str) -> tuple[str, ...]:
        if keys := self._meanings.get(meant(name, self._meanings)):
            return tuple(keys)
        if not (match := NUMBERED.fullmatch(name)):
            return ()
        if match[2] in (None, "*"):
            return tuple(key for key in self._keys if key.startswith(f"{int(match[1])}/"))
        return tuple(self._meanings.get(f"{int(match[1])}/{int(match[2])}", ()))

    def _hint(self, name: str) -> str:
        return "" if name in self._definitions else did_you_mean(name, [*self._meanings, *self._definitions])

    def _all_absent(self, expression: str) -> RequestError:
        postfix = self._read(expression)
        first = next(item for item in postfix if isinstance(item, Name))
        lines = [f"{self._source}: there is no layer {self._spelt(first.text)}.{self._hint(first.text)}"]
        if len(postfix) > 1:
            lines += [marked(expression, first.start), "None of the other layers asked for is there either."]
        shown = [f"{key} ({self._names[key]})" if key in self._names else key for key in self._keys]
        lines.append(f"The layers are: {listed(shown, _MOST_LISTED)}." if shown else "It has no layers with shapes.")
        if self._tech and self._keys and not any(key in self._tech.layer_names for key in self._keys):
            lines.append(f"{self._tech.name} names none of them. Is it the right technology?")
        elif not self._names and not NUMBERED.match(first.text) and all(map(NUMBERED.fullmatch, self._keys)):
            lines.append("They have no names: use numbers, --tech, or a .lyp file or layer map with --layer-names.")
        return RequestError("\n".join(lines))


def _simplified(terms: Sequence[_Term]) -> list[_Term]:
    """Drop what absent layers make void, and make one operand of a union, which needs no Boolean sweep."""
    empty: list[_Term] = [()]
    values: list[list[_Term]] = []
    for term in terms:
        if isinstance(term, tuple):
            values.append([term])
            continue
        second, first = values.pop(), values.pop()
        if second == empty:
            values.append(empty if term == Operator.AND else first)
        elif first == empty:
            values.append(second if term in (Operator.OR, Operator.XOR) else empty)
        elif term == Operator.OR and isinstance(first[-1], tuple) and isinstance(second[-1], tuple):
            values.append([tuple(dict.fromkeys(first[-1] + second[-1]))])
        else:
            values.append([*first, *second, term])
    return values[0]
