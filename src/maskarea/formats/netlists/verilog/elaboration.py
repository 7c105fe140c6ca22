"""Elaborates every module of a syntax tree once, and again for each other set of values that its parameters get.

Slang would elaborate a module anew for each of its instances. So a module that no instance can change gets an alias
that no Verilog can spell. It is then a top module, its instances are of an unknown one, and flattening connects them.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from typing import Any

from pyslang import Bag, BumpAllocator, Diagnostic, Diags
from pyslang.ast import Compilation, CompilationFlags, CompilationOptions, InstanceBodySymbol
from pyslang.parsing import Token, TokenKind
from pyslang.syntax import SyntaxKind

from maskarea.base.errors import MaskareaError
from maskarea.circuit.module import MOST_DEPTH, Module
from maskarea.formats.netlists.verilog.budget import Budget
from maskarea.formats.netlists.verilog.modules import BodyReader, BuildContext, port_names
from maskarea.formats.netlists.verilog.parsing import MOST_COPIES, ParsedFiles, is_error

_FLAGS = (
    CompilationFlags.IgnoreUnknownModules
    | CompilationFlags.AllowUseBeforeDeclare
    | CompilationFlags.AllowMergingAnsiPorts
    | CompilationFlags.AllowTopLevelIfacePorts
)
# After these, text may be missing anywhere.
_FILE_ERRORS = {
    *(Diags.CouldNotOpenIncludeFile, Diags.ExceededMaxIncludeDepth, Diags.MissingEndIfDirective),
    *(Diags.UnterminatedBlockComment, Diags.ParseTreeTooDeep),
}
_DECLARING = {
    *(SyntaxKind.PortDeclaration, SyntaxKind.NetDeclaration, SyntaxKind.DataDeclaration),
    SyntaxKind.ParameterDeclarationStatement,
}


class _TooDeepError(Exception):
    """It ends the elaboration. As one module's fault, it would let a hierarchy that doubles go on for ever."""


class _Declaration:
    """A module or a user-defined primitive, as it stands in the text."""

    def __init__(self, syntax: Any, files: ParsedFiles) -> None:
        self.syntax = syntax
        self.is_module = syntax.kind == SyntaxKind.ModuleDeclaration
        self.name = self.alias = (syntax.header if self.is_module else syntax).name.valueText
        self.start, self.end = files.position(syntax.sourceRange.start), files.position(syntax.sourceRange.end)
        self.default: Module | None = None
        self.fault: MaskareaError | None = None  # in all its variants
        self.has_faulty_ports = False


class VerilogElaboration:
    def __init__(self, files: ParsedFiles, budget: Budget) -> None:
        self._files, self._budget = files, budget
        self._context = BuildContext(files, budget, {}, self._module_of)
        self._allocator = BumpAllocator()
        self._compilations: list[Compilation] = []  # freeing one takes long
        self._made: dict[tuple[object, ...], list[tuple[InstanceBodySymbol, Module]]] = {}
        self._readers: list[tuple[_Declaration, BodyReader]] = []
        self._defparam_names: set[str] = set()
        self._by_alias: dict[str, _Declaration] = {}
        self._depth = 0
        root: Any = files.tree.root
        kinds = SyntaxKind.ModuleDeclaration, SyntaxKind.UdpDeclaration
        self._declarations = [_Declaration(member, files) for member in root.members if member.kind in kinds]
        self._starts = [each.start for each in self._declarations]
        if config := next((each for each in root.members if each.kind == SyntaxKind.ConfigDeclaration), None):
            raise files.place(config.sourceRange.start).fault("a `config` is not supported. Give the modules it picks.")

    def modules(self) -> list[Module]:
        """With their default parameters, in the order of the text."""
        self._note_parse_errors()
        declared = [each for each in self._declarations if each.is_module]
        self._give_aliases(declared, self._changed_modules())
        self._by_alias = {each.alias: each for each in declared}
        self._compile(set())
        if others := {each.alias for each in declared if each.default is None and each.alias == each.name}:
            self._compile(others)
        return [each.default or self._without_defaults(each) for each in declared]

    def _without_defaults(self, declaration: _Declaration) -> Module:
        module = Module(declaration.name, self._files.place(declaration.syntax.header.name.location))
        module.fault = declaration.fault or module.place.fault(f"a parameter of module {module.name} has no value.")
        return module

    def _holding(self, diagnostic: Diagnostic) -> list[_Declaration]:
        """The declarations that a diagnostic lies in. There are several only if one macro declares them."""
        position = self._files.position(diagnostic.location)
        found, index = [], bisect_right(self._starts, position)
        while index and position <= self._declarations[index - 1].end:
            found.append(self._declarations[index := index - 1])
        return found

    def _note_parse_errors(self) -> None:
        """Raises an error outside the modules. One inside a module is kept, and counts only if its body does."""
        for error in self._files.errors:
            if error.code in _FILE_ERRORS:
                raise self._files.error(error)
        for error in self._files.errors:
            if not (holders := self._holding(error)):
                raise self._files.error(error)
            for each in holders:
                each.fault = each.fault or self._files.error(error)
                if (each.syntax.endmodule if each.is_module else each.syntax.endprimitive).isMissing:
                    place = self._files.place(each.syntax.sourceRange.start)
                    raise type(each.fault)(f"{each.fault} {each.name}, from line {place.number}, never ends.")
                if each.is_module:
                    header_end = self._files.position(each.syntax.header.sourceRange.end)
                    each.has_faulty_ports |= self._files.position(error.location) <= header_end

    def _changed_modules(self) -> set[str]:
        """The names of those that slang must see instances of: for parameters, `defparam` and `.*`."""
        changed: set[str] = set()
        defined = {each.name for each in self._declarations}

        def note_wildcard(node: Any) -> None:
            changed.add(name := node.parent.parent.type.valueText)
            if name not in defined:
                raise self._files.place(node.sourceRange.start).fault(f".* needs the module {name}. Name its file too.")

        def refuse_bind(node: Any) -> None:
            raise self._files.place(node.sourceRange.start).fault(
                "`bind` is not supported. Give the gate-level netlist."
            )

        def note_path(node: Any) -> None:
            def note(part: Any) -> None:
                if isinstance(part, Token):
                    self._defparam_names.add(part.valueText)

            node.name.visit(note)

        def note_values(node: Any) -> None:
            if node.parent.kind == SyntaxKind.HierarchyInstantiation:
                changed.add(node.parent.type.valueText)

        def note_instance(node: Any) -> None:
            if node.decl and node.decl.name.valueText in self._defparam_names:
                changed.add(getattr(node.parent.type, "valueText", ""))

        handlers = {
            SyntaxKind.ParameterValueAssignment: note_values,
            SyntaxKind.PrimitiveInstantiation: lambda node: changed.add(node.type.valueText),  # as in `cell #2 u ();`
            SyntaxKind.WildcardPortConnection: note_wildcard,
            SyntaxKind.DefParamAssignment: note_path,
            SyntaxKind.BindDirective: refuse_bind,
        }
        self._files.tree.root.visit(lookup_table=handlers)
        if self._defparam_names:
            self._files.tree.root.visit(lookup_table={SyntaxKind.HierarchicalInstance: note_instance})
        return changed | self._defparam_names

    def _give_aliases(self, declared: list[_Declaration], changed: set[str]) -> None:
        """Of several declarations of a changed module, one keeps the name: a body replaces a stub."""
        namesakes: dict[str, list[_Declaration]] = {}
        for each in declared:
            if each.name in changed:
                namesakes.setdefault(each.name, []).append(each)
        keepers = {self._fullest(same) for same in namesakes.values()}
        for number, each in enumerate(declared):
            if each not in keepers:
                each.alias, header = f"{number} {each.name}", each.syntax.header
                header.name = Token(self._allocator, TokenKind.Identifier, [], each.alias, header.name.location)

    def _fullest(self, namesakes: list[_Declaration]) -> _Declaration:
        def has_body(each: _Declaration) -> bool:
            return any(member.kind not in _DECLARING for member in each.syntax.members)

        first, *others = [each for each in namesakes if has_body(each)] or namesakes[:1]
        for other in others:
            if not other.syntax.isEquivalentTo(first.syntax):
                first.has_faulty_ports = True  # so it is no model either
                old, new = (self._files.place(each.syntax.header.name.location) for each in (first, other))
                first.fault = first.fault or new.fault(f"{first.name} is defined again, and differently from {old}.")
        return first

    def _compile(self, tops: set[str]) -> None:
        """Without `tops`, they are the modules that nothing places."""
        options = CompilationOptions()
        options.flags, options.topModules, options.errorLimit = _FLAGS, tops, 0
        options.maxGenerateSteps = options.maxInstanceArray = MOST_COPIES
        options.maxInstanceDepth, options.typoCorrectionLimit = MOST_DEPTH, 0
        self._compilations.append(compilation := Compilation(Bag([options])))
        compilation.addSyntaxTree(self._files.tree)
        self._made, self._readers = {}, []
        if first := next(iter(self._by_alias.values()), None):
            self._budget.note(self._files.place(first.syntax.header.name.location), "the design that starts here")
        bodies = [top.body for top in compilation.getRoot().topInstances if top.isModule]
        bodies = [body for body in bodies if body.name in self._by_alias]
        for body in sorted(bodies, key=lambda body: self._by_alias[body.name].start):
            self._budget.note(self._files.place(body.location), f"module {self._by_alias[body.name].name}")
            self._context.port_names.setdefault(self._by_alias[body.name].name, port_names(body))
        try:
            for body in bodies:
                self._by_alias[body.name].default = self._module_of(body)
        except _TooDeepError as error:
            raise error.args[0].past_limit(f"modules nest over {MOST_DEPTH} deep, which is the limit.") from None
        self._note_errors(filter(is_error, compilation.getSemanticDiagnostics()), compilation.hasFatalErrors, tops)

    def _note_errors(self, errors: Iterable[Diagnostic], is_fatal: bool, tops: set[str]) -> None:
        faults: dict[_Declaration, MaskareaError] = {}
        for error in errors:
            if error.code == Diags.InvalidTopModule:
                continue
            if not (holders := self._holding(error)) or (is_fatal and not tops):
                raise self._files.error(error)
            for each in holders:
                if each not in faults:
                    faults[each] = self._files.error(error)
        for declaration, reader in self._readers:
            fault = declaration.fault or faults.get(declaration) or (next(iter(faults.values())) if is_fatal else None)
            reader.finish(fault, has_faulty_ports=declaration.has_faulty_ports)

    def _module_of(self, body: InstanceBodySymbol) -> Module:
        """Instances with equal parameters share one, unless a `defparam` may reach into them."""
        values = [str(getattr(parameter, "value", "")) for parameter in body.parameters]
        alike = self._made.setdefault((body.definition, *values, body if self._defparam_names else None), [])
        for other, module in alike:
            if body.hasSameType(other):
                return module
        declaration = self._by_alias.get(body.name)
        place = self._files.place(body.location)
        if declaration is None:
            raise place.fault(f"module {body.name} is declared inside another, which is not supported.")
        if self._depth > MOST_DEPTH:
            raise _TooDeepError(place)
        reader = BodyReader(Module(declaration.name, place), body, self._context)
        alike.append((body, reader.module))
        self._readers.append((declaration, reader))
        self._depth += 1
        reader.build()
        self._depth -= 1
        return reader.module
