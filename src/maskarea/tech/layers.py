"""Resolves the layers that a user asks for against those that a layout has."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from maskarea.base.criteria import TextChoice
from maskarea.base.edge_layers import is_edges
from maskarea.base.errors import RequestError
from maskarea.base.expression import Expression, Operator, without_void
from maskarea.base.names import MASK_PURPOSES, meant
from maskarea.base.suggest import did_you_mean, listed
from maskarea.layout.layout import in_layer_order
from maskarea.tech.expression import CELL_BOX, NUMBERED, Name, marked, nodes_in, parse
from maskarea.tech.technology import Technology

_MOST_LISTED = 100

LayerExpression = Expression[tuple[str, ...]]  # each leaf unites the layers with these keys
_NOTHING: LayerExpression = Expression.of(())


class LayerChoice(NamedTuple):
    """One row of a report: a layer or an expression."""

    key: str  # the layer's key, or the expression as typed
    name: str | None
    expression: LayerExpression

    @property
    def operands(self) -> tuple[tuple[str, ...], ...]:
        return self.expression.operands

    @property
    def keys(self) -> tuple[str, ...]:
        """All the layers that it draws on."""
        return tuple(dict.fromkeys(key for operand in self.operands for key in operand if key != CELL_BOX))

    @property
    def growth(self) -> Fraction:
        """How far in µm its edges can lie beyond those of its layers."""
        return self.expression.evaluate(
            lambda _: Fraction(0), lambda node, *below: max(below) + node.length * (node.operator == Operator.GROW)
        )

    @property
    def is_empty(self) -> bool:
        return not any(self.operands)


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
        self._defined: dict[str, LayerExpression] = {}  # the names that have been used
        self._resolved_nodes: dict[Expression[Name], LayerExpression] = {}
        self._simplified: dict[LayerExpression, LayerExpression] = {}
        self._all_names = names  # also of the layers that have only texts
        if tech is not None:
            self._names |= {key: tech.layer_names[key] for key in self._keys if key in tech.layer_names}
            # A CSV's layer `met1` is the technology's met1, whatever number that has.
            self._definitions = {name: text for name, text in tech.layers.items() if name not in self._keys}

    def every_layer(self) -> list[LayerChoice]:
        return [LayerChoice(key, self._names.get(key), Expression.of((key,))) for key in self._keys]

    def choose(self, expressions: Sequence[str]) -> tuple[list[LayerChoice], list[str]]:
        """A choice for each distinct expression, and warnings. It is an error if no operand at all is there."""
        choices, warnings = [], []
        for expression in dict.fromkeys(expressions):
            tree = self._read(expression)
            choices.append(self._choice(expression, self._resolved(tree)))
            warnings += [
                f"{self._source}: there is no layer {self._spelt(name)}, so it counts as empty.{self._hint(name)}"
                for name in self._shape_names(tree)
                if not self._is_drawn(name)
            ]
            if not tree.is_leaf and expression.strip() in self._meanings:
                warnings.append(f'{expression} is read as an expression. For the layer so named, write "{expression}".')
        if all(choice.is_empty for choice in choices):
            raise self._all_absent(expressions[0])
        return choices, list(dict.fromkeys(warnings))

    def resolve(self, expression: str) -> LayerChoice:
        """The cheapest form of an expression in this layout. Absent layers drop out without a warning."""
        tree = self._resolved(self._read(expression))
        return self._choice(expression, tree.evaluate(Expression.of, simplified, self._simplified))

    def gives_edges(self, expression: str) -> bool:
        """Also where the layout lacks its layers."""
        return is_edges(self._resolved(self._read(expression)))

    @cached_property
    def has_own_names(self) -> bool:
        """Whether the layout names layers itself, as a CSV does."""
        return not all(map(NUMBERED.fullmatch, self._meanings))

    def misspelling(self, expression: str) -> str:
        """What to say of the first operand that is neither numbers nor a known name; empty if there is none."""
        names = self._shape_names(self._read(expression))
        unknown = next((name for name in names if not (self._is_known(name) or NUMBERED.fullmatch(name))), None)
        if unknown is None:
            return ""
        return f"no layer is named {unknown}.{self._hint(unknown) or ' Write its numbers, or name a technology.'}"

    def absence(self, expression: str) -> str:
        """What to say of an expression that is empty for lack of its operands."""
        names = self._shape_names(self._read(expression))
        absent = next((name for name in names if not self._is_drawn(name)), None)
        return f"there is no layer {self._spelt(absent or expression)}.{self._hint(absent) if absent else ''}"

    def _choice(self, expression: str, tree: LayerExpression) -> LayerChoice:
        is_one_layer = tree.is_leaf and len(tree.operands[0]) == 1
        name = self._names.get(tree.operands[0][0]) if is_one_layer else None
        return LayerChoice(meant(expression, self._meanings), name, tree)

    def _resolved(self, tree: Expression[Name]) -> LayerExpression:
        def of_node(node: Expression[Name], *children: LayerExpression) -> LayerExpression:
            if node.operator != Operator.TEXTS:
                return node.over(*children)
            choice = TextChoice(node.argument.patterns, self._text_keys(node.operands[0].text))
            return Expression(Operator.TEXTS, (_NOTHING,), argument=choice)

        return tree.evaluate(lambda name: self._meaning(name.text), of_node, self._resolved_nodes)

    def _meaning(self, name: str) -> LayerExpression:
        """Each name is resolved once, after those that it uses. A chain of names may be too long for recursion."""
        waiting = [name] if name in self._definitions else []
        while waiting:
            if (last := waiting.pop()) not in self._defined:
                tree = parse(self._definitions[last])
                used = (each.text for each in tree.operands)
                if missing := [each for each in used if each in self._definitions and each not in self._defined]:
                    waiting += [last, *missing]
                else:
                    self._defined[last] = self._resolved(tree)
        return self._defined.get(name) or Expression.of(self._keys_of(name))

    def _text_keys(self, name: str) -> tuple[str, ...]:
        """A layer with texts need not have shapes, so it may be none of the catalog's."""
        keys = {key for key, own in self._all_names.items() if own == name and name not in self._definitions}
        numbers, words = spelt_out([name], self._tech) or (set(), set())
        definitions = [parse(self._definitions[word]) for word in words if word in self._definitions]
        if any(node.children and node.operator != Operator.OR for tree in definitions for node in tree.nodes()):
            raise RequestError(f"{name} is a derived layer, so it has no texts. Give text() a drawn layer.")
        return tuple(sorted(keys | numbers))

    def _shape_names(self, tree: Expression[Name]) -> Iterator[str]:
        """The operands, but for the layers of `text(...)`, which need have no shapes."""
        return (name.text for name in tree.operands if not (name.of_texts and self._text_keys(name.text)))

    def _is_drawn(self, name: str) -> bool:
        return any(self._meaning(name).operands)

    def _is_known(self, name: str) -> bool:
        return name in self._definitions or bool(self._keys_of(name))

    def _spelt(self, name: str) -> str:
        return f"{name} ({self._definitions[name]})" if name in self._definitions else name

    def _read(self, expression: str) -> Expression[Name]:
        """Parse an expression. A layer's whole name, such as `met-1`, needs no quotes if it can mean nothing else."""
        if (whole := expression.strip()) == CELL_BOX or not self._is_known(whole):
            return parse(expression)
        with suppress(RequestError):
            if all(self._is_known(name.text) for name in parse(expression).operands):
                return parse(expression)
        return Expression.of(Name(whole, 0))

    def _keys_of(self, name: str) -> tuple[str, ...]:
        if keys := self._meanings.get(meant(name, self._meanings)):
            return tuple(keys)
        if name == CELL_BOX:
            return (CELL_BOX,)
        if not (match := NUMBERED.fullmatch(name)):
            # A layer map's purposes are kept in lower case, and `drawing` is left off.
            layer, dot, purpose = name.rpartition(".")
            kept = layer if purpose.lower() in MASK_PURPOSES else f"{layer}.{purpose.lower()}"
            return tuple(self._meanings.get(kept, ())) if dot else ()
        if match[2] in (None, "*"):
            return tuple(key for key in self._keys if key.startswith(f"{int(match[1])}/"))
        return tuple(self._meanings.get(f"{int(match[1])}/{int(match[2])}", ()))

    def _hint(self, name: str) -> str:
        is_plain = name in self._definitions or (self._tech and NUMBERED.fullmatch(name))
        return "" if is_plain else did_you_mean(name, [*self._meanings, *self._definitions])

    def _all_absent(self, expression: str) -> RequestError:
        tree = self._read(expression)
        first = tree.operands[0]
        lines = [f"{self._source}: there is no layer {self._spelt(first.text)}.{self._hint(first.text)}"]
        if not tree.is_leaf:
            lines += [marked(expression, first.start), "None of the other layers asked for is there either."]
        shown = [f"{key} ({self._names[key]})" if key in self._names else key for key in self._keys]
        lines.append(f"The layers are: {listed(shown, _MOST_LISTED)}." if shown else "It has no layers with shapes.")
        if self._tech and self._keys and not any(key in self._tech.layer_names for key in self._keys):
            lines.append(f"{self._tech.name} names none of them. Is it the right technology?")
        elif not self._names and not NUMBERED.match(first.text) and all(map(NUMBERED.fullmatch, self._keys)):
            lines.append("They have no names: use numbers, --tech, or a .lyp file or layer map with --layer-names.")
        return RequestError("\n".join(lines))


def spelt_out(expressions: Iterable[str], tech: Technology | None) -> tuple[set[str], set[str]] | None:
    """The numbers in some expressions, as "68/20" or "68", and all their words. None if a layout must name a layer."""
    definitions, waiting, keys, words = tech.layers if tech else {}, list(expressions), set(), set()
    while waiting:
        if (text := waiting.pop().strip()) in words:
            continue
        words.add(text)
        if text in definitions:
            waiting.append(definitions[text])
        if match := NUMBERED.fullmatch(text):
            keys.add(str(int(match[1])) + ("" if match[2] in (None, "*") else f"/{int(match[2])}"))
        elif text not in definitions:
            try:
                tree = parse(text)
            except RequestError:
                return None
            if tree.is_leaf and tree.operands[0].text == text:
                return None
            waiting += [name.text for name in tree.operands]
    return keys, words


def needs_whole_pieces(values: Iterable[object], tech: Technology | None) -> bool:
    """Whether some expressions, or the names in them, have an operator that no tile can evaluate by itself."""
    definitions = tech.layers if tech else {}
    waiting, seen = list(values), set()
    while waiting:
        if isinstance(value := waiting.pop(), list | tuple):
            waiting += value
        elif isinstance(value, str) and value not in seen:
            seen.add(value)
            nodes = list(nodes_in([f"({value})"]))
            if not all(node.is_local for node in nodes):
                return True
            waiting += map(definitions.get, [value, *(node.argument.text for node in nodes if node.is_leaf)])
    return False


def simplified(node: LayerExpression, first: LayerExpression, second: LayerExpression | None = None) -> LayerExpression:
    """Drop what absent layers make void, and make one operand of a union, which needs no Boolean sweep."""
    if left := without_void(node, _NOTHING, first, second):
        return left
    if second is None:
        return node.over(first)
    if node.operator == Operator.OR and first.is_leaf and second.is_leaf:
        return Expression.of(tuple(dict.fromkeys(first.operands[0] + second.operands[0])))
    return node.over(first, second)
