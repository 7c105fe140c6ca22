"""SPICE text to statements, and a statement to its words and parameters."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from maskarea.base.source_line import SourceLine

# Comments that carry meaning: CDL's, and those in which xschem puts the top cell's ports.
_DIRECTIVE = re.compile(r"\*\.(?:global|connect|equiv|mega|j)(?!\S)|\*\*\.(?:subckt|ends)(?!\S)", re.IGNORECASE)
_INCLUSION = re.compile(r"\.(?:include|incl?|lib)\s", re.IGNORECASE)
# `$` starts a comment, except in CDL's $PINS, $[model] and $name=value, and in KLayout's nets $1 and $I1.
_COMMENT = re.compile(r"(?<!\\);|\s//|\s\$(?!pins(?!\S)|(?:ldd)?\[|[\w.]++\s*+=|i?\d++(?!\S))", re.IGNORECASE)
_SKIPPED_BLOCKS = {".control": ".endc", ".data": ".enddata"}
_SUBCIRCUIT = re.compile(r"[ \t]*+\.subckt\s", re.IGNORECASE)

_ANGLE_INDEX = re.compile(r"<(-?\d++)>")
_QUOTED = re.compile(r"""(?<![^\s=,(])(?:'[^']*+'|"[^"]*+"|\{[^{}]*+\})""")
_SETTING = re.compile(
    r"(?<![^\s,])(?:\$?\.?(\w[\w.]*+(?:\([\w\s,]*+\))?)\s*+=(?!=)|\$(?:ldd)?\[([^\]\s$]*+)\]|params?:)", re.IGNORECASE
)
_WORD = re.compile(r"[^\s,]++")


class Statement(NamedTuple):
    """One line with its continuations, and without comments."""

    command: str  # in lower case: a first word that starts with `.` or `*`, or else its first letter
    text: str
    place: SourceLine


def statements_in(text: str, file: str) -> Iterator[Statement]:
    block: Statement | None = None
    lines = text.split("\n")
    last_subcircuit = next((at for at in range(len(lines), 0, -1) if _SUBCIRCUIT.match(lines[at - 1])), 0)
    for number, line in _joined(lines):
        command = (line.split(None, 1)[0].partition("(")[0] if line[0] in ".*" else line[0]).lower()
        statement = Statement(command, line, SourceLine(file, number))
        if block:
            block = None if command == _SKIPPED_BLOCKS[block.command] else block
        elif command in _SKIPPED_BLOCKS:
            block = statement
        elif command != ".end":
            yield statement
        elif number > last_subcircuit:  # or else several files were joined into this one
            return
    if block:
        raise block.place.fault(f"{block.command} has no {_SKIPPED_BLOCKS[block.command]}. The file may be cut short.")


def _joined(lines: list[str]) -> Iterator[tuple[int, str]]:
    number, parts = 0, list[str]()
    goes_on = after_directive = False
    for index, line in enumerate(lines, 1):
        if not (line := line.strip()):
            continue
        if line[0] in "*$;" or line.startswith("//"):
            if after_directive and line.startswith("*+"):
                parts.append(line[2:])
                continue
            if not (after_directive := bool(_DIRECTIVE.match(line))):
                continue
        else:
            after_directive = False
        if ("$" in line or ";" in line or "//" in line) and not _INCLUSION.match(line):
            line = line[: comment.start()] if (comment := _COMMENT.search(line.replace("+$", " $", 1))) else line
        is_continuation, goes_on = goes_on or line[:1] == "+", line.endswith((" \\", "\\\\"))
        if is_continuation and parts:
            parts.append(line.removeprefix("+"))
        elif line:
            if parts:
                yield number, " ".join(parts)
            number, parts = index, [line]
    if parts:
        yield number, " ".join(parts)


def plain(text: str) -> str:
    """Without escapes, and with d<0> as d[0]."""
    text = text.replace("\\", "")
    return _ANGLE_INDEX.sub(r"[\1]", text) if "<" in text else text


def split_settings(text: str) -> tuple[list[str], dict[str, str]]:
    """The words before the first `name=value`, and the values by name in lower case. `$[x]` is `model=x`."""
    text = plain(text)
    if "=" in text or "$" in text or ":" in text:
        masked = _masked(text)
        if first := _SETTING.search(masked):
            return _words(text[: first.start()]), _settings(text[first.start() :])
    return _words(text), {}


def _masked(text: str) -> str:
    """Of equal length, with nothing in quotes that could end a word."""
    if "'" in text or "{" in text or '"' in text:
        return _QUOTED.sub(lambda match: "#" * len(match[0]), text)
    return text


def _words(text: str) -> list[str]:
    """Commas part them too, and brackets may stand around the nets. Those in a name, as in d(0), stay."""
    if "'" in text or "{" in text or '"' in text or "," in text:
        words = [text[word.start() : word.end()] for word in _WORD.finditer(_masked(text))]
    else:
        words = text.split()
    if "(" in text:
        words = [word.removeprefix("(") for word in words]
        words = [word.removesuffix(")") if word.count(")") > word.count("(") else word for word in words]
    return [word for word in words if word and word != "/"] if "/" in text or "(" in text else words


@lru_cache(maxsize=1024)  # the devices of a library have few sizes. Callers do not change the result
def _settings(text: str) -> dict[str, str]:
    matches = list(_SETTING.finditer(_masked(text)))
    settings = {}
    for match, end in zip(matches, [*(each.start() for each in matches[1:]), len(text)], strict=True):
        value = text[match.end() : end].strip(" \t,/")
        if match[1]:
            settings[match[1].lower()] = value
            continue
        if match[2]:
            settings["model"] = match[2]
        if value:
            settings["value"] = value
    return settings
