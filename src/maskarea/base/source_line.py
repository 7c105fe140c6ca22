"""A place in a text file, and errors that name it."""

from typing import NamedTuple

from maskarea.base.errors import LimitError, ReadError


class SourceLine(NamedTuple):
    file: str
    number: int

    def __str__(self) -> str:
        return f"{self.file}: line {self.number}"

    def fault(self, cause: str) -> ReadError:
        return ReadError(f"{self}: {cause}")

    def past_limit(self, cause: str) -> LimitError:
        return LimitError(f"{self}: {cause}")
