"""The file of --write-waivers. Each of its waivers covers one finding, for as long as that gets no worse."""

import re
from decimal import Decimal
from pathlib import Path

from maskarea.base.errors import LimitError, ReadError, WriteError
from maskarea.base.names import portable, printable
from maskarea.base.toml_tables import parse_table, read_text
from maskarea.checks.findings import Finding
from maskarea.checks.waivers import exact_place
from maskarea.formats.writers.files import write_text
from maskarea.layout.selection import Selection

REASON = "Known when this waiver was written. Not reviewed."
MOST_WRITTEN = 30_000  # well within the size of a TOML file that is read
_COMMENT_LENGTH = 116


class WaiverFile:
    """New waivers go at its end, so the reasons and comments that people wrote stay."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._comments: dict[str, str] = {}  # by the text of the waiver

    def add(self, top: Selection, rule: str, finding: Finding) -> None:
        keys = {"rule": quoted(portable(rule)), "top": quoted(portable(top.name))}
        if finding.layer and re.fullmatch(r"[\w./]+", finding.layer):  # a preset may rewrite its expressions
            keys["layer"] = quoted(portable(finding.layer))
        if finding.bbox is not None:
            dbu = Decimal(top.dbu.numerator) / top.dbu.denominator
            sides = ((Decimal(str(side)) * dbu).normalize() for side in exact_place(finding.bbox))
            keys["at"] = f"[{', '.join(f'{side:f}' for side in sides)}]"
        if finding.nets:
            keys["nets"] = f"[{', '.join(quoted(portable(net)) for net in finding.nets)}]"
        if finding.value is not None:
            keys["value"] = repr(float(finding.value))
        elif finding.bbox is None:
            keys["message"] = quoted(portable(finding.message))
        lines = "".join(f"{key} = {value}\n" for key, value in keys.items())
        self._comments.setdefault(lines, printable(finding.message)[:_COMMENT_LENGTH])
        if len(self._comments) > MOST_WRITTEN:
            raise LimitError(
                f"over {MOST_WRITTEN:,} findings would need a waiver, so {self.path} is not written. "
                f"Mend the commonest, or give rules such as {rule} a waiver with a region."
            )

    def write(self) -> int:
        """Return how many waivers are new."""
        text = read_text(Path(self.path)).rstrip("\n") + "\n" if Path(self.path).exists() else ""
        tools = parse_table(text, self.path).table("tool")
        header = "[[tool.maskarea.waiver]]" if "maskarea" in tools else "[[waiver]]"
        text = (text or "# Waivers for `maskarea check`. Remove each when its fault is mended.\n") + "".join(
            f"\n# {comment}\n{header}\n{lines}reason = {quoted(REASON)}\n" for lines, comment in self._comments.items()
        )
        try:
            parse_table(text, self.path)
        except ReadError:
            raise WriteError(
                f"{self.path} has its waivers in one list, which cannot grow. Name another file."
            ) from None
        write_text(self.path, text)
        return len(self._comments)


def quoted(text: str) -> str:
    """As a string of TOML."""
    import tomli_w

    return tomli_w.dumps({"key": text}).removeprefix("key = ").rstrip("\n")
