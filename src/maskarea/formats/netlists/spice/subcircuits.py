"""Follows the inclusions of SPICE files, and sorts their statements into subcircuits."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from maskarea.base.errors import ReadError
from maskarea.base.source_line import SourceLine
from maskarea.base.suggest import did_you_mean
from maskarea.formats.netlists.spice.lines import Statement, plain, split_settings, statements_in
from maskarea.formats.netlists.spice.values import Evaluations, Parameters, Setting

OUTSIDE = "(top level)"  # the subcircuit of what stands in no other
MOST_NESTED = 50  # inclusions, or definitions, inside each other
MOST_DEFINITIONS = 50  # of one name, that differ or are in different files
MOST_REPEATED = 200_000  # statements of files that are included more than once
MOST_CONNECTIONS = 1000  # outside the subcircuits, since each is tried in all of them
CONDITIONALS = (".if", ".elseif", ".elif", ".else", ".endif")
PARAMETER_COMMANDS = (".param", ".params", ".parameter", ".parameters")
CONNECT_COMMANDS = (".connect", "*.connect")
MISSING_FILE = ".include"  # the only inclusions that stay among a subcircuit's statements. Their text is the name

_INCLUSIONS = (".include", ".inc", ".incl", ".lib")
_OPTIONS = (".option", ".options", ".opt")
_WITHOUT_WIRING = frozenset(
    f".{command}"
    for commands in (
        "ac dc op tran noise disto four fft pz sens tf sp pss lin net step temp ic nodeset",
        "print plot probe graph save meas measure width title backanno",
        "model func csparam hdl osdi prot protect unprot unprotect",
    )
    for command in commands.split()
)
_ARGUMENT = re.compile(r""""([^"]*+)"|'([^']*+)'|(;|\$(?!\S)|//(?!\S))|([^\s;]++)""")
_SETTINGS = re.compile(r"\s(?:[^\s=]++\s*+=|\$|params:)", re.IGNORECASE)  # where those of a line start
_ELSEWHERE = re.compile(r"[/\\~$%]|[A-Za-z]:")  # how a path into another machine's PDK starts


class Subcircuit:
    """A definition as it is written, before its parameters have values."""

    def __init__(self, name: str, place: SourceLine, parent: Subcircuit | None = None) -> None:
        self.name, self.place, self.parent = name, place, parent
        self.ports: list[str] = []
        self.defaults: dict[str, Setting] = {}
        self.statements: list[Statement] = []
        self.local: dict[str, list[Subcircuit]] = {}  # those defined inside it, by name in lower case
        self.title: Statement | None = None  # a file's first line, which may also be its first element

    @cached_property
    def text(self) -> tuple[object, ...]:
        """Equal for equal definitions."""
        defaults = {name: setting.text for name, setting in self.defaults.items()}
        local = [each.text for same in self.local.values() for each in same]
        return self.name.lower(), self.ports, defaults, [statement.text for statement in self.statements], local

    def called_names(self) -> set[str]:
        """In lower case."""
        calls = (_SETTINGS.split(each.text, 1)[0].split() for each in self.statements if each.command == "x")
        return {words[-1].lower().removeprefix("/") for words in calls if words}

    def take_header(self, statement: Statement) -> None:
        words, settings = split_settings(statement.text)
        if len(words) < 2:
            raise statement.place.fault(".subckt needs a name.")
        self.name, self.ports, self.place = words[1], words[2:], statement.place
        self.defaults = {name: Setting(text, statement.place) for name, text in settings.items()}


class _IfBlock(NamedTuple):
    place: SourceLine
    was_live: bool
    is_settled: bool  # no further arm is taken
    has_else: bool


class Conditions:
    """The `.if` blocks that are open."""

    def __init__(self, scope: Parameters) -> None:
        self._scope = scope
        self._blocks: list[_IfBlock] = []
        self.is_live = True

    def follow(self, statement: Statement) -> None:
        command, text, place = statement
        condition = text[len(command) :].strip()
        if command == ".if":
            self._blocks.append(_IfBlock(place, self.is_live, is_settled=not self.is_live, has_else=False))
        elif not self._blocks:
            raise place.fault(f"{command} has no .if before it.")
        block = self._blocks.pop()
        if condition and command in (".else", ".endif"):
            raise place.fault(f"{condition[:40]!r} is out of place after {command}.")
        if command == ".endif":
            self.is_live = block.was_live
            return
        if block.has_else:
            raise place.fault(f"{command} follows the .else of its .if.")
        self.is_live = not block.is_settled and (command == ".else" or bool(self._scope.evaluate(condition, place)))
        self._blocks.append(block._replace(is_settled=block.is_settled or self.is_live, has_else=command == ".else"))

    def close(self) -> None:
        if self._blocks:
            raise self._blocks[-1].place.fault(".if has no .endif.")


class Deck:
    """All SPICE files of a design. They share their subcircuits, global nets and parameters.

    Attributes:
        subcircuits: The definitions that stand in no other, by name in lower case.
        connections: Each `.connect` that stands in no subcircuit, with its nets and its top level.
        equivalents: By CDL's `*.EQUIV`, the new name for each old one in lower case.
    """

    def __init__(self, evaluations: Evaluations, text_of: Callable[[str], str]) -> None:
        self._text_of = text_of
        self.subcircuits: dict[str, list[Subcircuit]] = {}
        self.parameters = Parameters(evaluations)
        self.global_names: set[str] = set()
        self.connections: list[tuple[list[str], Statement, Subcircuit]] = []
        self.equivalents: dict[str, str] = {}
        self.scale: Setting | None = None
        self.warnings: list[str] = []
        self._files: dict[str, dict[str, list[Statement]]] = {}  # by real path, and then by section
        self._included: set[tuple[str, str]] = set()
        self._included_outside: set[tuple[str, str]] = set()
        self._chain: list[tuple[str, str]] = []
        self._repeated = 0
        self._open: list[Subcircuit] = []  # the file's top level, and the definitions inside each other
        self._conditions = Conditions(self.parameters)  # outside the subcircuits. Those inside depend on the call
        self._inner_blocks = 0
        self._commented_header: Statement | None = None

    def read(self, file: str, text: str) -> None:
        key = os.path.realpath(file), ""
        if key in self._included_outside:
            return
        self._included_outside.add(key)
        outside = Subcircuit(OUTSIDE, SourceLine(file, 1))
        self._open, self._chain, self._commented_header = [outside], [key], None
        statements = self._sections(key[0], file, text)[""]
        if statements and statements[0].place.number == 1 and statements[0].command[0] not in ".*":
            outside.title, *statements = statements
        self._take(statements)
        if (last := self._open[-1]) is not outside:
            raise last.place.fault(f"subcircuit {last.name} has no .ends. The file may be cut short.")
        self._conditions.close()
        if outside.statements or outside.title:
            self.subcircuits.setdefault(outside.name.lower(), []).append(outside)

    def has_body(self, name: str) -> bool:
        return any(each.statements for each in self.subcircuits.get(name, ()))

    def called_names(self) -> set[str]:
        """In lower case."""
        return {name for same in self.subcircuits.values() for each in same for name in each.called_names()}

    def borrow(self, file: str, names: Iterable[str]) -> None:
        """Takes from a library the subcircuits of these names, and those that they call."""
        library = Deck(self.parameters.evaluations, self._text_of)
        library.read(file, self._text_of(file))
        wanted = list(names)
        for name in wanted:
            if not self.has_body(name):
                for subcircuit in library.subcircuits.pop(name, ()):
                    self.subcircuits.setdefault(name, []).append(subcircuit)
                    wanted += subcircuit.called_names()

    def _sections(self, path: str, file: str, text: str) -> dict[str, list[Statement]]:
        self.parameters.evaluations.tokens_left += len(text)
        sections = self._files[path] = _by_section(list(statements_in(text, file)))
        return sections

    def _take(self, statements: Iterable[Statement]) -> None:
        for statement in statements:
            command, is_outside = statement.command, len(self._open) == 1
            if is_outside and command in CONDITIONALS:
                self._follow(statement)
            elif not self._conditions.is_live or command in _WITHOUT_WIRING:
                continue
            elif command in _INCLUSIONS:
                self._include(statement)
            elif command[0] in ".*" and self._declare(statement):
                continue
            elif is_outside:
                self._take_outside(statement)
            else:
                self._inner_blocks += (command == ".if") - (command == ".endif")
                self._open[-1].statements.append(statement)

    def _follow(self, statement: Statement) -> None:
        try:
            self._conditions.follow(statement)
        except ReadError as error:
            hint = " Outside subcircuits, a .if sees only the parameters before it." * (".param" in str(error))
            raise ReadError(f"{error}{hint}") from None

    def _declare(self, statement: Statement) -> bool:
        """Returns whether this is a statement that reaches beyond the subcircuit in which it stands."""
        command, text, place = statement
        if self._inner_blocks > 0 and command in (".subckt", ".macro", ".global", "*.global"):
            raise place.fault(f"{command} is not understood under a .if inside a subcircuit.")
        if command in (".subckt", ".macro"):
            self._begin(statement)
        elif command in (".ends", ".eom"):
            if len(self._open) == 1:
                raise place.fault(f"{command} has no .subckt before it.")
            self._end(self._open.pop())
            self._inner_blocks = 0
        elif command in (".global", "*.global"):
            names = plain(text).lower().replace(",", " ").split()[1:]
            self.global_names.update(re.sub(r":[pg]$", "", name) for name in names)  # CDL marks power and ground so
        elif command in _OPTIONS:
            settings = split_settings(text)[1]
            if settings.get("parhier", "").lower().startswith("global"):
                raise place.fault("parhier=global is not understood: a subcircuit's own parameters come first here.")
            if scale := settings.get("scale"):
                self.scale = Setting(scale.split()[0], place)
        elif command == "*.equiv":
            self.equivalents |= {old.lower(): new for new, old in re.findall(r"(?<!\S)([^\s=]++)\s*+=\s*+(\S+)", text)}
        elif command == "*.mega":
            self.parameters.evaluations.has_mega = True
        elif command in ("**.subckt", "**.ends"):
            self._commented_header = statement if command == "**.subckt" and len(self._open) == 1 else None
        else:
            return False
        return True

    def _begin(self, statement: Statement) -> None:
        if len(self._open) > MOST_NESTED:
            raise statement.place.past_limit(f"definitions nest over {MOST_NESTED} deep. Is a .ends missing?")
        parent = self._open[-1] if len(self._open) > 1 else None
        subcircuit = Subcircuit("", statement.place, parent)
        subcircuit.take_header(statement)
        self._open.append(subcircuit)

    def _end(self, subcircuit: Subcircuit) -> None:
        parent = subcircuit.parent
        same = (parent.local if parent else self.subcircuits).setdefault(subcircuit.name.lower(), [])
        if len(same) == MOST_DEFINITIONS:
            raise subcircuit.place.past_limit(f"{subcircuit.name} has over {MOST_DEFINITIONS} different definitions.")
        if not any(each.place.file == subcircuit.place.file and each.text == subcircuit.text for each in same):
            same.append(subcircuit)

    def _take_outside(self, statement: Statement) -> None:
        command, outside = statement.command, self._open[0]
        if command in PARAMETER_COMMANDS:
            for name, setting in definitions_in(statement):
                self.parameters.define(name, setting)
        elif command in CONNECT_COMMANDS:
            if len(self.connections) == MOST_CONNECTIONS:
                raise statement.place.past_limit(f"over {MOST_CONNECTIONS:,} of {command} stand in no subcircuit.")
            self.connections.append((connected_by(statement), statement, outside))
        elif not command.isalpha():
            raise not_understood(statement)
        else:
            if header := self._commented_header:
                if outside.name != OUTSIDE:
                    raise header.place.fault(f"this is a second top cell, after {outside.name}. Take the ** off one.")
                outside.take_header(header)
                self._commented_header = None
            outside.statements.append(statement)

    def _include(self, statement: Statement) -> None:
        place, is_outside = statement.place, len(self._open) == 1
        name, section = _file_and_section(statement)
        if (file := _found(name, place)) is None:
            if not is_outside:
                self._open[-1].statements.append(Statement(MISSING_FILE, name, place))
            elif section or _ELSEWHERE.match(name):  # the models of devices, or a library. A call of it is refused
                self.warnings.append(f"{place}: the included file {name} is not there, and was left out.")
            else:
                raise missing_file(name, place)
            return
        key = path, _ = os.path.realpath(file), section
        if key in self._chain:
            raise place.fault(f"{name} includes itself, directly or through others.")
        if len(self._chain) > MOST_NESTED:
            raise place.past_limit(f"files include each other over {MOST_NESTED} deep, which is the limit.")
        if is_outside and key in self._included_outside:
            return
        sections = self._files.get(path) or self._sections(path, file, self._text_of(file))
        if section not in sections:
            raise place.fault(f"{name} has no section {section}.{did_you_mean(section, sections)}")
        if key in self._included:
            self._repeated += 20 + sum(1 + len(each.text) // 100 for each in sections[section])
            if self._repeated > MOST_REPEATED:
                raise place.past_limit(f"inclusions repeat over {MOST_REPEATED:,} statements, which is the limit.")
        self._included.add(key)
        if is_outside:
            self._included_outside.add(key)
        self._chain.append(key)
        self._take(sections[section])
        self._chain.pop()


def definitions_in(statement: Statement) -> Iterator[tuple[str, Setting]]:
    words, settings = split_settings(statement.text)
    if len(words) > 1:
        raise statement.place.fault(f"expected name=value after {words[0]}, but found {words[1][:40]!r}.")
    return ((name, Setting(text, statement.place)) for name, text in settings.items())


def connected_by(statement: Statement) -> list[str]:
    words, settings = split_settings(statement.text)
    if len(words) < 3 or settings:
        raise statement.place.fault(f"{statement.command} takes two or more nets.")
    return words[1:]


def not_understood(statement: Statement) -> Exception:
    word = statement.text.split()[0][:40]
    if word[0] in ".*":
        return statement.place.fault(f"{word!r} is not understood, and could change the wiring. Take it out if not.")
    return statement.place.fault(f"{word!r} starts no SPICE statement.")


def missing_file(name: str, place: SourceLine) -> Exception:
    return place.fault(f"the included file {name} is not there. Put it beside this one, or take the line out.")


def _arguments(statement: Statement) -> list[str]:
    arguments = []
    for double, single, comment, bare in _ARGUMENT.findall(statement.text)[1:]:
        if comment:
            break
        arguments.append(double or single or bare)
    return arguments


def _file_and_section(statement: Statement) -> tuple[str, str]:
    arguments = _arguments(statement)
    section = arguments.pop().lower() if statement.command == ".lib" and len(arguments) > 1 else ""
    if not (name := " ".join(arguments)):
        raise statement.place.fault(f"{statement.command} names no file.")
    return name, section


def _found(name: str, place: SourceLine) -> str | None:
    if "\0" in name:
        return None
    path = os.path.expanduser(os.path.expandvars(name))  # noqa: PTH111  (pathlib is slow to import)
    beside = os.path.join(os.path.dirname(place.file), path)  # noqa: PTH118, PTH120
    return next(filter(os.path.isfile, (beside, beside.replace("\\", "/"), path)), None)


def _by_section(statements: list[Statement]) -> dict[str, list[Statement]]:
    """`.lib NAME` starts a section if a `.endl` follows, and otherwise names a file. The rest is the section ""."""
    last_end = max((at for at, each in enumerate(statements) if each.command == ".endl"), default=None)
    if last_end is None:
        return {"": statements}
    sections: dict[str, list[Statement]] = {"": []}
    name = ""
    for at, statement in enumerate(statements):
        if statement.command == ".endl":
            if not name:
                raise statement.place.fault(".endl has no .lib before it.")
            name = ""
        elif statement.command == ".lib" and not name and at < last_end and len(words := _arguments(statement)) == 1:
            if (name := words[0].lower()) in sections:
                raise statement.place.fault(f"there are two sections named {name}.")
            sections[name] = []
        else:
            sections[name].append(statement)
    return sections
