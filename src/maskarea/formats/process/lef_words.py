"""Splits LEF into words and statements. Keywords may be in either case; names keep theirs."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from maskarea.base.source_line import SourceLine

_WORD = re.compile(r'\n|#[^\n]*|"(?:[^"\\]|\\.)*"|;|[^\s;]+', re.DOTALL)
_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,12}\.?[0-9]{0,20}|\.[0-9]{1,20})(?:[eE][-+]?[0-9]{1,2})?")
# A line that starts with one of these starts a statement, so the one before it has lost its semicolon.
_OPENERS = frozenset(
    {"END", "TYPE", "WIDTH", "MINWIDTH", "SPACING", "SPACINGTABLE", "AREA", "ENCLOSURE", "MINIMUMDENSITY"}
    | {"MAXIMUMDENSITY", "LAYER", "MACRO", "PIN", "PORT", "RECT", "POLYGON", "SIZE", "ORIGIN", "DIRECTION", "USE"}
)
# These have clauses of the same names, which may be on lines of their own.
_WITH_CLAUSES = frozenset(
    {"SPACINGTABLE", "SPACING", "ARRAYSPACING", "ENCLOSURE", "MINIMUMCUT", "ACCURRENTDENSITY", "DCCURRENTDENSITY"}
)


class LefStatement(NamedTuple):
    keyword: str  # in upper case
    words: tuple[str, ...]  # up to the semicolon
    line: SourceLine

    def number(self, index: int) -> Fraction:
        if index >= len(self.words):
            raise self.line.fault(f"{self.keyword} lacks a number.")
        if not is_number(self.words[index]):
            raise self.line.fault(f"{self.keyword} has {self.words[index][:40]!r} where a number belongs.")
        return Fraction(self.words[index])

    def size(self, index: int) -> Fraction:
        if (value := self.number(index)) < 0:
            raise self.line.fault(f"{self.keyword} is {self.words[index]}, but cannot be negative.")
        return value

    def only_size(self) -> Fraction:
        if len(self.words) > 1:
            raise self.line.fault(f"{self.keyword} takes one number. Is a semicolon missing?")
        return self.size(0)

    def word(self, index: int) -> str:
        if index >= len(self.words):
            raise self.line.fault(f"{self.keyword} ends too early.")
        return self.words[index]


class LefWords:
    """A cursor over the words of one file."""

    def __init__(self, text: str, file: str) -> None:
        self._file = file
        self._words = self._split(text)
        self._number = 1

    @property
    def line(self) -> SourceLine:
        """That of the word last taken."""
        return SourceLine(self._file, self._number)

    def next_or_none(self) -> str | None:
        word, self._number = next(self._words, (None, self._number))
        return word

    def next(self, inside: str) -> str:
        if (word := self.next_or_none()) is None:
            raise self.line.fault(f"the file ends inside {inside}. Fetch or export it again.")
        return word

    def statement(self, keyword: str) -> LefStatement:
        """The rest of the statement that `keyword` began."""
        line, keyword = self.line, keyword.upper()
        words: list[str] = []
        previous = self._number
        while keyword != ";" and (word := self.next(f"the {keyword[:40]} of line {line.number}")) != ";":
            opens = word.upper() in _OPENERS and (keyword not in _WITH_CLAUSES or word.upper() in ("END", "TYPE"))
            if opens and self._number > previous:
                raise line.fault(f"{keyword[:40]} has no semicolon before the {word} of line {self._number}.")
            words.append(word)
            previous = self._number
        return LefStatement(keyword, tuple(words), line)

    def keywords(self, block: str, name: str | None) -> Iterator[str]:
        """The first word of each statement in a block, until its END. The caller takes the rest of each."""
        inside = f"{' '.join(filter(None, (block, name)))}, which starts at line {self._number}"
        while (keyword := self.next(inside).upper()) != "END":
            yield keyword
        if name is not None and (found := self.next(inside)) != name:
            raise self.line.fault(f"END {found[:40]} cannot close {inside}.")

    def skip_block(self, block: str, name: str) -> None:
        inside, previous = f"the {block} of line {self._number}", ""
        while (word := self.next(inside)).upper() != name.upper() or previous.upper() != "END":
            previous = word

    def _split(self, text: str) -> Iterator[tuple[str, int]]:
        number = 1
        for match in _WORD.finditer(text):
            word = match.group()
            if word == "\n":
                number += 1
            elif word[0] == '"':
                if len(word) == 1 or word[-1] != '"':
                    raise SourceLine(self._file, number).fault("this quote is never closed.")
                yield word, number
                number += word.count("\n")
            elif word[0] != "#":
                yield word, number


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None
