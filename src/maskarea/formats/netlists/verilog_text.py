"""Verilog's comments, attributes and compiler directives. What is left keeps its line numbers."""

from __future__ import annotations

import re
from collections.abc import Callable

from maskarea.base.source_line import SourceLine

BOX_MARK = "`box"  # stands before a module that is marked as a library cell
PREDEFINED = {"USE_POWER_PINS": ""}  # a layout always has its supplies

_MOST_NESTING = 20  # of macros
_MOST_EXPANDED = 1 << 20  # characters of one macro
# An escaped name or a string may hold what looks like a comment.
_COMMENT = re.compile(r'\\\S+|"(?:[^"\\\n]|\\.)*"|//[^\n]*|/\*.*?(?:\*/|\Z)|\(\*(?!\s*\)).*?(?:\*\)|\Z)', re.DOTALL)
_BOX_ATTRIBUTE = re.compile(r"\b(?:blackbox|black_box|syn_black_box)\b(?!\s*=\s*(?:\d*'\w)?0+\b)")
_DIRECTIVE = re.compile(r"\\\S+|`(\w+)")
_OPERAND = re.compile(r"[ \t]*(\w+)")
_REST_OF_LINE = re.compile(r"(?:[^\n\\]|\\\n?)*")
_IGNORED_WITH_LINE = {"timescale", "default_nettype", "line", "pragma", "begin_keywords", "unconnected_drive"}
_IGNORED = {"resetall", "end_keywords", "nounconnected_drive"}
_CONDITIONS = {"ifdef", "ifndef", "elsif", "else", "endif"}

Include = Callable[[str, SourceLine], None]


def preprocessed(text: str, file: str, macros: dict[str, str], include: Include) -> str:
    """`macros` gains the file's definitions, and `include` is called for each file that it includes."""
    if ("/" in text and ("//" in text or "/*" in text)) or "*" in text:
        text = _without_comments(text, file)
    return _Directives(text, file, macros, include).applied() if "`" in text else text


def _without_comments(text: str, file: str) -> str:
    def blank(match: re.Match[str]) -> str:
        found = match.group()
        if found[0] in '\\"':
            return found
        if found[1] == "*" and not found[2:].endswith("*/" if found[0] == "/" else "*)"):
            what = "comment" if found[0] == "/" else "attribute"
            place = SourceLine(file, text.count("\n", 0, match.start()) + 1)
            raise place.fault(f"this {what} never ends. The file may be cut short.")
        mark = BOX_MARK if found[0] == "(" and _BOX_ATTRIBUTE.search(found) else ""
        return f" {mark} " + "\n" * found.count("\n")

    return _COMMENT.sub(blank, text)


class _Directives:
    def __init__(self, text: str, file: str, macros: dict[str, str], include: Include) -> None:
        self._text, self._file, self._macros, self._include = text, file, macros, include
        self._position = 0
        self._branches: list[tuple[bool, bool]] = []  # for each open `ifdef: it is active; one of its arms was

    def applied(self) -> str:
        text, kept = self._text, []
        is_library = False

        def keep(end: int) -> None:
            passage = text[self._position : end] if self._is_active else "\n" * text.count("\n", self._position, end)
            kept.append(re.sub(r"(?<!\S)module\b", f"{BOX_MARK} module", passage) if is_library else passage)

        for match in _DIRECTIVE.finditer(text):
            if (word := match[1]) is None or match.start() < self._position or match.group() == BOX_MARK:
                continue
            keep(match.start())
            self._position = match.end()
            if word in _CONDITIONS:
                self._branch(word)
            elif self._is_active and word in ("celldefine", "endcelldefine"):
                is_library = word == "celldefine"
            elif self._is_active:
                kept.append(self._obeyed(word))
        keep(len(text))
        if self._branches:
            raise self._place().fault("an `ifdef is still open at the end of the file. Add its `endif.")
        return "".join(kept)

    @property
    def _is_active(self) -> bool:
        return all(is_active for is_active, _ in self._branches)

    def _branch(self, word: str) -> None:
        was_taken = False
        if word not in ("ifdef", "ifndef"):
            if not self._branches:
                raise self._place().fault(f"`{word} has no `ifdef before it.")
            was_taken = self._branches.pop()[1]
        if word != "endif":
            holds = word == "else" or (self._operand(word) in self._macros) == (word != "ifndef")
            self._branches.append((holds and not was_taken, holds or was_taken))

    def _obeyed(self, word: str) -> str:
        """The text that stands in a directive's place."""
        if word == "define":
            name, body = self._operand(word), self._rest_of_line()
            self._macros[name] = body.replace("\\\n", " ")
            return "\n" * body.count("\n")
        if word == "undef":
            self._macros.pop(self._operand(word), None)
        elif word == "include":
            self._include(self._rest_of_line().strip().strip('"<>'), self._place())
        elif word in _IGNORED_WITH_LINE:
            self._rest_of_line()
        elif word not in _IGNORED:
            return self._expanded(word, 0)
        return ""

    def _expanded(self, name: str, depth: int) -> str:
        if name not in self._macros:
            raise self._place().fault(f"the macro `{name} is not defined. Name the file that defines it first.")
        size = 0

        def inner(match: re.Match[str]) -> str:
            nonlocal size
            expansion = self._expanded(match[1], depth + 1) if match[1] else match.group()
            if (size := size + len(expansion)) > _MOST_EXPANDED:
                raise self._place().fault(f"the macro `{name} expands to over {_MOST_EXPANDED:,} characters.")
            return expansion

        if depth > _MOST_NESTING:
            raise self._place().fault(f"the macro `{name} is defined in terms of itself.")
        return _DIRECTIVE.sub(inner, self._macros[name])

    def _operand(self, word: str) -> str:
        if not (match := _OPERAND.match(self._text, self._position)):
            raise self._place().fault(f"`{word} needs a name after it.")
        self._position = match.end()
        return match[1]

    def _rest_of_line(self) -> str:
        match = _REST_OF_LINE.match(self._text, self._position)
        assert match is not None
        self._position = match.end()
        return match.group()

    def _place(self) -> SourceLine:
        return SourceLine(self._file, self._text.count("\n", 0, self._position) + 1)
