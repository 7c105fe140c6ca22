"""One elaborated module body to a module of the circuit."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from pyslang.ast import (
    ArgumentDirection,
    AssertionExprKind,
    ASTContext,
    ElementSelectExpression,
    ExpressionKind,
    LookupLocation,
    NamedValueExpression,
    NetSymbol,
    NetType,
    SymbolKind,
    UnconnectedDrive,
    UninstantiatedDefSymbol,
)
from pyslang.syntax import NamedPortConnectionSyntax, SyntaxKind, SyntaxNode

from maskarea.base.errors import MaskareaError, ReadError
from maskarea.base.source_line import SourceLine
from maskarea.circuit.module import HIGH, LOW, MOST_NETS, UNCONNECTED, CellCall, Module, ModulePort
from maskarea.formats.netlists.verilog.bits import (
    BehaviouralError,
    BitReader,
    behavioural,
    bit_names,
    indices,
    width_of,
)
from maskarea.formats.netlists.verilog.budget import Budget
from maskarea.formats.netlists.verilog.parsing import MOST_COPIES, ParsedFiles

_BOX_ATTRIBUTES = {"blackbox", "black_box", "syn_black_box"}
_SUPPLIES = {NetType.NetKind.Supply0: LOW, NetType.NetKind.Supply1: HIGH}
_SWITCH = re.compile(r"r?(?:[npc]mos|tran(?:if[01])?)")
_OPERATORS = ExpressionKind.UnaryOp, ExpressionKind.BinaryOp, ExpressionKind.ConditionalOp
_WITHOUT_WIRING = {
    getattr(SymbolKind, name)
    for name in (
        *("Port", "MultiPort", "Parameter", "TypeParameter", "DefParam", "Genvar", "Specparam", "SpecifyBlock"),
        *("TypeAlias", "ForwardingTypedef", "TransparentMember", "ExplicitImport", "WildcardImport", "EmptyMember"),
        *("Subroutine", "StatementBlock", "ElabSystemTask", "GenerateBlock", "GenerateBlockArray"),
    )
}


class BuildContext(NamedTuple):
    files: ParsedFiles
    budget: Budget
    port_names: dict[str, list[str]]  # of the modules that have an alias
    module_of: Callable[[Any], Module]  # takes an instance's body


def port_names(body: Any) -> list[str]:
    """A port that is just an expression has no name, and one net may be two ports."""
    names: dict[str, None] = {}
    for number, port in enumerate(body.portList, 1):
        names[port.name if port.name and port.name not in names else f"(port {number})"] = None
    return list(names)


class BodyReader:
    """What cannot be read is an error only if the module's body counts, so it is kept as the module's fault."""

    def __init__(self, module: Module, body: Any, context: BuildContext) -> None:
        self.module, self._body, self._context = module, body, context
        self._place = context.files.place
        self._scalars: dict[Any, int] = {}  # by symbol
        self._buses: dict[Any, range] = {}
        self._bounds: dict[range, range] = {}  # the indices of a bus, by its nets
        self._prefixes: dict[Any, str] = {}  # of the variables, which get nets only if they are used
        self._plain_uses: dict[tuple[str, ...], int] = {}  # by the cell and its pins
        self._reader = BitReader(body, self._nets_of, self._place)
        self._port_fault: MaskareaError | None = None

    def build(self) -> None:
        module, definition = self.module, self._body.definition
        self._note(self._body, f"module {module.name}")
        marks = (each for each in self._body.compilation.getAttributes(definition) if each.name in _BOX_ATTRIBUTES)
        module.is_box = definition.cellDefine or any(mark.value.isTrue() for mark in marks)
        try:
            scopes = list(self._scopes(self._body, ""))
            others = self._declare_nets(scopes)
            self._add_ports()
        except MaskareaError as error:
            self._port_fault = error
            return
        for prefix, members in others:
            self._add_members(prefix, members)
        if definition.unconnectedDrive in (UnconnectedDrive.Pull0, UnconnectedDrive.Pull1):
            self._fail(module.place.fault(f"`unconnected_drive pulls the open inputs of {module.name}. Tie them."))

    def finish(self, error: MaskareaError | None, *, has_faulty_ports: bool) -> None:
        """`error` is slang's first in this module, which says more than what came of it here."""
        module = self.module
        if self._port_fault or has_faulty_ports:
            module.is_box = module.is_model = False
        if not isinstance(module.fault, BehaviouralError) or not module.is_model:
            module.fault = error or self._port_fault or module.fault
        if isinstance(module.fault, BehaviouralError):  # unpickling that would import slang
            module.fault = ReadError(*module.fault.args)

    def _fail(self, error: MaskareaError) -> None:
        self.module.fault = self.module.fault or error
        self.module.is_model |= isinstance(error, BehaviouralError)

    def _note(self, symbol: Any, what: str) -> None:
        self._context.budget.note(self._place(symbol.location), what)

    def _scopes(self, scope: Any, prefix: str) -> Iterator[tuple[str, list[Any]]]:
        """The members of a scope, and then those of the generate blocks in it."""
        members = list(scope)
        yield prefix, members
        for member in [each for each in members if type(each) not in (NetSymbol, UninstantiatedDefSymbol)]:
            if member.kind == SymbolKind.GenerateBlockArray:
                self._note(member, "this generate loop")
                for block in member.entries:
                    yield from self._scopes(block, f"{prefix}{member.externalName}[{int(block.arrayIndex)}].")
            elif member.kind == SymbolKind.GenerateBlock and not member.isUninstantiated:
                yield from self._scopes(member, f"{prefix}{member.externalName}.")

    def _declare_nets(self, scopes: list[tuple[str, list[Any]]]) -> list[tuple[str, list[Any]]]:
        """Returns the members that are left to add."""
        compilation, names, scalars = self._body.compilation, self.module.net_names, self._scalars
        logic, wire = compilation.logicType, compilation.wireNetType
        left, buses, count = [], [], 0
        for prefix, members in scopes:
            others = []
            for member in members:
                if type(member) is not NetSymbol:
                    others.append(member)
                    if type(member) is not UninstantiatedDefSymbol and member.kind == SymbolKind.Variable:
                        self._prefixes[member] = prefix
                    continue
                if member.type is logic:
                    scalars[member] = len(names)
                    names.append(prefix + member.name)
                else:
                    buses.append((prefix, member))
                    count += width_of(member.type, partial(self._place, member.location))
                    if count > MOST_NETS:
                        raise self._place(member.location).past_limit(
                            f"module {self.module.name} has over {MOST_NETS:,} nets, which is the limit."
                        )
                if member.netType is not wire or member.initializer is not None:
                    others.append(member)
            left.append((prefix, others))
        for prefix, member in buses:
            self._declare(prefix, member)
        return left

    def _declare(self, prefix: str, symbol: Any) -> range:
        names, type = self.module.net_names, symbol.type
        element = type
        while element.isUnpackedArray and element.hasFixedRange:
            element = element.arrayElementType
        if not element.isIntegral:
            raise self._place(symbol.location).fault(f"{symbol.name} is not made of bits, so it is no net.")
        self._note(symbol, f"{symbol.name}, with the nets before it,")
        first = len(names)
        names += bit_names(prefix + symbol.name, type)
        nets = self._buses[symbol] = range(first, len(names))
        if len(nets) == 1:
            self._scalars[symbol] = first
        return nets

    def _nets_of(self, symbol: Any) -> Sequence[int] | None:
        if (net := self._scalars.get(symbol)) is not None:
            return [net]
        if symbol in self._prefixes and symbol not in self._buses:
            width_of(symbol.type, partial(self._place, symbol.location))
            return self._declare(self._prefixes[symbol], symbol)
        return self._buses.get(symbol)

    def _add_ports(self) -> None:
        module = self.module
        for name, port in zip(port_names(self._body), self._body.portList, strict=True):
            if port.kind == SymbolKind.InterfacePort:
                raise self._place(port.location).fault(f"the port {name} is an interface, which is not supported.")
            parts = port.ports if port.kind == SymbolKind.MultiPort else [port]
            nets = [net for part in parts for net in self._port_nets(part)]
            bits = [module.net_names[net] for net in nets]
            if nets and name == port.name and not all(bit == name or bit.startswith(f"{name}[") for bit in bits):
                bits = bit_names(name, port.type)
            module.ports[name] = ModulePort(tuple(bits), tuple(nets))
            if port.direction == ArgumentDirection.Out:
                module.outputs.update(bits)

    def _port_nets(self, port: Any) -> Sequence[int]:
        if port.isNullPort:
            return ()
        place = self._place(port.location)
        if port.initializer is not None:
            self._fail(behavioural(place, f"the port {port.name} has an initial value, which is behavioural Verilog"))
        if (expression := port.internalExpr) is not None:
            return self._reader.bits(expression.left if expression.kind == ExpressionKind.Assignment else expression)
        symbol = self._body.find(port.name) if port.internalSymbol is None else port.internalSymbol
        if symbol is None:
            return [self.module.new_net(port.name)]  # it has no direction, and nothing uses it
        if (nets := self._nets_of(symbol)) is None:
            raise place.fault(f"the port {port.name} is no net.")
        return nets

    def _add_members(self, prefix: str, members: list[Any]) -> None:
        """Nearly all of a netlist is `cell name (.pin(net), ...)`, so that takes as few calls of slang as can be."""
        module, plain_uses, net_of = self.module, self._plain_uses, self._scalars.get
        add_name, add_use = module.instance_names.append, module.instance_uses.append
        for member in members:
            try:
                if type(member) is not UninstantiatedDefSymbol:
                    self._add_member(prefix, member)
                    continue
                name, pins = member.name, member.portNames
                use = plain_uses.get((member.definitionName, *pins))
                if use is None or not name or member.syntax.decl.dimensions:  # type: ignore[attr-defined]
                    self._add_call(prefix, member)
                    continue
                if pins:
                    try:
                        nets = [net_of(each.expr.symbol) for each in member.portConnections]
                    except AttributeError:  # a bit of a bus, or a constant
                        nets = [self._single_net(getattr(each, "expr", None)) for each in member.portConnections]
                    if None in nets:
                        self._add_call(prefix, member)
                        continue
                    module.connections += nets  # type: ignore[arg-type]
                add_name(prefix + name)
                add_use(use)
            except MaskareaError as error:
                self._fail(error)

    def _single_net(self, expression: Any) -> int | None:
        """None unless it is a name, or a name with an index, and is one bit of a net."""
        if type(expression) is ElementSelectExpression and type(whole := expression.value) is NamedValueExpression:
            nets, index = self._buses.get(whole.symbol), expression.selector.constant
            if nets and index is not None and not index.hasUnknown():
                bounds = self._bounds.get(nets) or self._bounds.setdefault(nets, indices(whole.type.fixedRange))
                if len(bounds) == len(nets) and (number := int(index.value)) in bounds:  # type: ignore[call-overload]
                    return nets[bounds.index(number)]
        return self._scalars.get(expression.symbol) if type(expression) is NamedValueExpression else None

    def _add_member(self, prefix: str, member: Any) -> None:
        kind, bits = member.kind, self._reader.bits
        if kind == SymbolKind.SpecifyBlock:
            self.module.is_model = True
        if kind in _WITHOUT_WIRING:
            return
        place = self._reader.statement = self._place(member.location)
        self._context.budget.note(place, "this, with what comes before it,")
        if kind == SymbolKind.Net:
            nets = self._nets_of(member) or ()
            if (level := _SUPPLIES.get(member.netType.netKind)) is not None:
                self.module.supplies.update(dict.fromkeys(nets, level))
            if member.initializer is not None:
                self._join(nets, bits(member.initializer), place)
        elif kind == SymbolKind.Variable:
            if member.initializer is not None:
                raise behavioural(place, f"{member.name} has an initial value, which is behavioural Verilog")
        elif kind == SymbolKind.ContinuousAssign:
            if member.assignment.kind != ExpressionKind.Assignment:
                raise place.fault("this assignment is not valid.")
            self._join(bits(member.assignment.left), bits(member.assignment.right), place)
        elif kind == SymbolKind.NetAlias:
            for other in member.netReferences[1:]:
                self._join(bits(member.netReferences[0]), bits(other), place)
        elif kind == SymbolKind.InstanceArray:
            self._add_array(prefix + member.name, member)
        elif kind in (SymbolKind.Instance, SymbolKind.PrimitiveInstance):
            self._add_instance(prefix + member.name, member)
        elif kind == SymbolKind.ProceduralBlock:
            word = member.syntax.getFirstToken().valueText
            raise behavioural(place, f"`{word}` makes module {self.module.name} behavioural Verilog")
        else:
            what = re.sub(r"(?<=.)(?=[A-Z])", " ", kind.name).lower()
            raise behavioural(place, f"this {what} is not gate-level Verilog")

    def _join(self, targets: Sequence[int], sources: Sequence[int], place: SourceLine) -> None:
        if len(targets) != len(sources):
            raise place.fault(f"this joins {len(targets):,} bits to {len(sources):,}.")
        self.module.joins += [pair for pair in zip(targets, sources, strict=True) if UNCONNECTED not in pair]

    def _add_array(self, name: str, array: Any) -> None:
        for index, element in enumerate(array.elements, array.range.lower):
            add = self._add_array if element.kind == SymbolKind.InstanceArray else self._add_instance
            add(f"{name}[{index}]", element)

    def _add_instance(self, name: str, instance: Any) -> None:
        """Adds a primitive, or an instance whose module slang has elaborated."""
        place = self._place(instance.location)
        if instance.kind == SymbolKind.PrimitiveInstance:
            word = instance.primitiveType.name
            if word == "tran" and len(instance.portConnections) == 2:
                self._join(*map(self._port_bits, instance.portConnections), place)  # type: ignore[call-arg,arg-type]
                return
            what = "a transistor without a size" if _SWITCH.fullmatch(word) else "a gate primitive, and no cell"
            raise behavioural(place, f"`{word}` is {what}")
        if instance.kind != SymbolKind.Instance or not instance.isModule:
            raise place.fault(f"{name} is not an instance of a module.")
        variant = self._context.module_of(instance.body)
        names = dict(zip(instance.body.portList, port_names(instance.body), strict=True))
        given = [(names[each.port], each.expression) for each in instance.portConnections]
        connections = {pin: self._port_bits(expression) for pin, expression in given if expression is not None}
        # An open port that is written out differs from one that is left out, if it is a supply.
        for each in instance.syntax.connections:
            if isinstance(each, NamedPortConnectionSyntax):
                connections.setdefault(each.name.valueText, ())
        use = CellCall(variant.name, tuple(connections), tuple(map(len, connections.values())), variant=variant)
        self._add(name, use, place, list(connections.values()))

    def _port_bits(self, expression: Any) -> Sequence[int]:
        """Slang fits a connection to its port. That is undone for nets, so that flattening refuses a misfit."""
        if expression.kind == ExpressionKind.Assignment:
            expression = expression.left
        nets = self._reader.bits(expression)
        while expression.kind == ExpressionKind.Conversion and expression.isImplicit:
            expression = expression.operand
            if max(own := self._reader.bits(expression), default=LOW) > UNCONNECTED:
                nets = own
        return nets

    def _add_call(self, prefix: str, call: Any) -> None:
        """An instance of a module that has an alias, or of a cell that has no module."""
        cell, place, syntax = call.definitionName, self._place(call.location), call.syntax
        self._reader.statement = place
        if not call.name:
            raise behavioural(self._place(syntax.sourceRange.start), f"this {cell} has no name, so it is a primitive")
        expressions: list[Any] = []
        for connection in call.portConnections:
            if connection.kind != AssertionExprKind.Simple or connection.repetition is not None:
                raise place.fault(f"a connection of {call.name} is not valid.")
            expressions.append(connection.expr)
        pins: Sequence[str] | None = call.portNames
        assert pins is not None
        if is_ordered := "" in pins:
            if any(pins):
                raise place.fault(f"{call.name} mixes connections by name and by position.")
            given = iter(expressions)  # slang leaves out the empty ones
            nodes = [each for each in syntax.connections if isinstance(each, SyntaxNode)]
            expressions = [None if each.kind == SyntaxKind.EmptyPortConnection else next(given) for each in nodes]
            ports = self._context.port_names.get(cell, ())
            pins = ports[: len(expressions)] if len(ports) >= len(expressions) else None
        elif len(set(pins)) < len(pins):
            raise place.fault(f"the pin {max(pins, key=pins.count)} of {call.name} is connected twice.")
        copies = self._copies(call, place)
        connections = [() if each is None else self._reader.bits(each) for each in expressions]
        fills = tuple(map(_fill, expressions, connections))
        use = CellCall(
            cell,
            None if pins is None else tuple(pins),
            tuple(map(len, connections)),
            copies,
            fills=fills if any(fill != LOW for fill in fills) else (),
        )
        index = self._add(prefix + call.name, use, place, connections)
        if not (is_ordered or use.fills) and copies is None and all(width == 1 for width in use.widths):
            self._plain_uses[cell, *call.portNames] = index

    def _copies(self, call: Any, place: SourceLine) -> range | None:
        if not (dimensions := call.syntax.decl.dimensions):
            return None
        if len(dimensions) > 1:
            raise place.fault(f"the array {call.name} has more than one dimension, which is not supported.")
        dimension = ASTContext(call.parentScope, LookupLocation.max).evalUnpackedDimension(dimensions[0])
        if not dimension.isRange:
            raise place.fault(f"the range of {call.name} is not valid.")
        if len(copies := indices(dimension.range)) > MOST_COPIES:
            raise place.past_limit(f"this array has over {MOST_COPIES:,} instances, which is the limit.")
        return copies

    def _add(self, name: str, use: CellCall, place: SourceLine, connections: list[Sequence[int]]) -> int:
        if sum(use.widths) > 1000:
            self._context.budget.note(place, f"{name}, with what comes before it,")
        index = self.module.use_index(use, partial(SourceLine, *place))
        self.module.add_instance(name, index, [net for nets in connections for net in nets])
        return index


def _fill(expression: Any, nets: Sequence[int]) -> int | None:
    """What a constant is extended with. The value of one such as `~1'b0` depends on the width of its port."""
    if not nets or nets[0] > UNCONNECTED:
        return LOW
    if expression.kind in _OPERATORS and not (expression.type.isSigned and len(nets) >= 32):
        return None
    is_filling = expression.kind == ExpressionKind.UnbasedUnsizedIntegerLiteral or expression.type.isSigned
    return nets[0] if is_filling or nets[0] == UNCONNECTED else LOW
