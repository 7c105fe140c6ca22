"""The row of totals that a spreadsheet puts under a table."""

import math
import re

from maskarea.base.errors import ReadError
from maskarea.formats._native import Splitter

_TOTAL_NAME = re.compile(r"(?i)((grand )?totals?|sum|average|mean):?")
_TAIL_BYTES = 1 << 12
_ROUNDING = 1e-4  # a sheet may round what it shows


def without_totals(
    text: bytes, delimiter: str, first_row: int, columns: list[int], mark: str, warnings: list[str]
) -> bytes:
    """The text less its last row, if that is named like a total and its numbers are the others' sums or means."""
    body = text[-_TAIL_BYTES:].rstrip(b" \t\n" + delimiter.encode())
    last = body.rpartition(b"\n")[2]
    words = (word.strip('" ') for word in last.decode(errors="replace").split(delimiter))
    if (name := next(filter(_TOTAL_NAME.fullmatch, words), None)) is None:
        return text
    rows = [_numbers(fields, columns, mark) for fields in Splitter(text, delimiter, first_row)]
    if not (full := [row for row in rows if row]) or last.lstrip().startswith(b"#"):
        return text
    *others, totals = full
    sums = [math.fsum(column) for column in zip(*others, strict=True)]
    for divisor in (1, len(others)) if others else ():
        if all(math.isclose(a / divisor, b, rel_tol=_ROUNDING) for a, b in zip(sums, totals, strict=True)):
            warnings.append(f"The last row, {name}, sums up the others and is skipped.")
            return text[: text.rindex(last)]
    raise ReadError(
        f"the last row is named {name}, but is neither the sum nor the mean of the others. "
        "Remove it, or rename it if it is a row like them."
    )


def _numbers(fields: list[str], columns: list[int], mark: str) -> list[float]:
    """Empty unless all are numbers. The exact reader refuses what is wrong with the rest."""
    try:
        return [float(re.sub(rf"[^-+0-9eE{mark}]", "", fields[index]).replace(mark, ".")) for index in columns]
    except (IndexError, ValueError):
        return []
