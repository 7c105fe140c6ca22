"""Tells what a file is from its start, and names the kinds of file that people give in place of a layout."""

from __future__ import annotations

import re

from maskarea.base.decoding import encoding_of
from maskarea.base.errors import ReadError

_GDSII_MAGIC = b"\x00\x06\x00\x02"
_OASIS_MAGIC = b"%SEMI-OASIS"
_WEB_PAGE = "a web page, not the layout. Download the raw file"
_OTHER_FILES = {
    b"version https://git-lfs": "a Git LFS pointer, not the layout. Run `git lfs pull` to fetch it",
    b"\xd0\xcf\x11\xe0": "an Excel workbook. Save the sheet as CSV",
    b"PK\x07\x08": "the first part of a split zip archive. Join the parts with `zip -s 0`",
    b"7z\xbc\xaf": "a 7-Zip archive. Unpack it, and name the layout in it",
    b"Rar!\x1a": "a RAR archive. Unpack it, and name the layout in it",
    b"\x04\x22\x4d\x18": "compressed with LZ4. Pipe it in through `lz4cat`",
    b"\x1f\x9d": "compressed with `compress`. Pipe it in through `zcat`",
    b"<!DOCTYPE": _WEB_PAGE,
    b"<!doctype": _WEB_PAGE,
    b"<html": _WEB_PAGE,
}
_STREAM_OUT = "Stream it out as GDSII or OASIS"
# Statements that start a line. DEF comes before LEF, as they share some.
_OTHER_TEXTS = {
    rb"DESIGN \S+ ;|UNITS DISTANCE MICRONS \d+ ;|DIEAREA \(": (
        f"a DEF file, which places cells but does not hold their shapes. {_STREAM_OUT}"
    ),
    rb"VERSION \d\.\d+ ?;|BUSBITCHARS \"|MANUFACTURINGGRID [\d.]+ ?;|(MACRO|LAYER|SITE) \S+\s+(CLASS|TYPE|FOREIGN|"
    rb"ORIGIN|SIZE|SYMMETRY) [^\n]*;": "a LEF file, which has outlines and pins but no masks. Give the GDSII",
    rb"magic\s*\ntech \S": "a Magic cell. Write it as GDSII, with `gds write`",
    rb"(?:[^\n]*; ?)?DS ?\d+([ ,]\d+[ ,]\d+)? ?;": f"a CIF file. {_STREAM_OUT}",
    rb"0\s*\n\s*SECTION\s*\n": f"a DXF drawing. {_STREAM_OUT}",
    rb"module \S+ ?#?\(|\.(?i:subckt) \S": "a netlist, not a layout. Give the GDSII or OASIS",
}
_SUFFIXES = r"gds\w*|oas\w*|gz|xz|bz2|zst|br|zip|tar|tgz"
_PART_NAME = rf"(?i)(.*\.(?:{_SUFFIXES})[._-](?:part[._-]?)?)(?:\d+|a[a-z]{{1,2}})(\.split|\.part)?"


def is_layout(head: bytes) -> bool:
    """Whether the bytes start a GDSII or OASIS file."""
    return head.startswith((_GDSII_MAGIC, _OASIS_MAGIC))


def is_gdsii(head: bytes) -> bool:
    return head.startswith(_GDSII_MAGIC)


def is_binary(head: bytes) -> bool:
    """Whether the bytes are no text in any encoding that is read."""
    return bool(re.search(rb"[\x00-\x08\x0e-\x19\x1b-\x1f]", head)) and not is_wide_text(head)


def is_wide_text(head: bytes) -> bool:
    """Whether the bytes start a text whose encoding has zero bytes, such as UTF-16."""
    encoding = (encoding_of(head) or "").lower() if 0 in head else ""
    # Without a byte-order mark, a short brotli stream can pass for UTF-16, but it has few zeros.
    return encoding in ("utf-16", "utf-32") or (encoding.endswith(("-le", "-be")) and 4 * head.count(0) > len(head))


def archive_kind(head: bytes) -> str | None:
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "zip"
    return "tar" if head[257:263] in (b"ustar\0", b"ustar ") and 0 in head[:257] else None


def format_of(head: bytes) -> str:
    """GDSII, OASIS or, for any text, CSV."""
    if not head:
        raise ReadError("the file is empty. Export or fetch it again.")
    if _GDSII_MAGIC.startswith(head[: len(_GDSII_MAGIC)]):
        return "GDSII"
    if _OASIS_MAGIC.startswith(head[: len(_OASIS_MAGIC)]):
        return "OASIS"
    for magic, what in _OTHER_FILES.items():
        if head.lstrip().startswith(magic):
            raise ReadError(f"this is {what}.")
    if 0 in head and not is_wide_text(head):
        raise ReadError(
            f"this is not GDSII or OASIS, as it starts with the bytes {head[:8].hex(' ')}, "
            f"nor CSV, as byte {head.index(0)} is zero. "
            "Check that it is the right file, and that it was copied as binary."
        )
    return "CSV"


def refuse_other_text(text: bytes) -> None:
    """For the start of a text without a header. DEF and LEF have lines of four numbers that are no rectangles."""
    head = re.sub(rb"[ \t]+", b" ", text)
    for statement, what in _OTHER_TEXTS.items():
        if re.search(rb"(?m)^ ?(?:%b)" % statement, head):
            raise ReadError(f"this is {what}.")


def part_advice(name: str) -> str | None:
    """What to say of an unreadable file that is named as `split` names its parts."""
    if not (match := re.fullmatch(_PART_NAME, name)):
        return None
    from shlex import quote

    return (
        "this is one of the parts of a split file, and cannot be read alone. Join them, or pipe them in: "
        f"cat {quote(match[1])}*{match[2] or ''} | maskarea info -"
    )
