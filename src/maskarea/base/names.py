r"""Escapes names from layouts so that they stay text wherever they are written.

A name is any bytes. Those that are not UTF-8 are held as lone surrogates (`surrogateescape`), which no
terminal or strict JSON parser accepts, so they are written as `\xNN`. Distinct names stay distinct, and
`meant` turns such a spelling back into the name.
"""

import re
from collections.abc import Container

MASK_PURPOSES = frozenset({"drawing", "drw", "net", "spnet", "via", "all"})  # in a layer map, of the layer itself
LOG_COMMAND = r"##(?=\w*\[)"  # GitHub, Azure and TeamCity each have a word of their own before the bracket
_LOOKS_ESCAPED = r"\\(?=x[0-9a-f]{2})"


def portable(name: str) -> str:
    """The name as valid Unicode, for JSON."""
    if name.isascii() and "\\" not in name:
        return name
    return re.sub(rf"{_LOOKS_ESCAPED}|[\ud800-\udfff]", lambda match: _escaped(match.group()), name)


def printable(name: str) -> str:
    """The name without control characters, for a terminal or a spreadsheet."""
    return without_controls(portable(name))


def without_controls(text: str) -> str:
    """Escape every character that is not printable. Escapes that are already there are left alone."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else _escaped(character) for character in text)


def without_commands(lines: str) -> str:
    """Escape what a CI runner would obey in a log: `::error::` at the start of a line, or `##[error]` anywhere."""
    if "::" not in lines and "##" not in lines:
        return lines
    return re.sub(r"(?m)^(\s*:):", r"\1\\x3a", re.sub(LOG_COMMAND, r"#\\x23", lines))


def layer_label(key: str, name: str | None) -> str:
    """Such as `68/20 met1`."""
    return key if name in (None, key) else f"{key} {name}"


def meant(spelling: str, names: Container[str]) -> str:
    """The one of `names` that is written as `spelling`; failing that, `spelling` itself."""
    if "\\x" not in spelling:
        return spelling
    raw = re.sub(rb"\\x([0-9a-f]{2})", lambda match: bytes([int(match[1], 16)]), _bytes(spelling))
    name = raw.decode("utf-8", "surrogateescape")
    return name if name in names else spelling


def matches(pattern: str, name: str) -> bool:
    """`*` stands for any text. Nothing else is special, so `dout[*]` and `dout[3]` mean what they seem to."""
    name = portable(name)
    first, *middle = pattern.split("*")
    if not middle:
        return name == pattern
    at = len(first)
    for part in middle[:-1]:
        if (at := name.find(part, at)) < 0:
            return False
        at += len(part)
    return name.startswith(first) and name[at:].endswith(middle[-1])


def _bytes(text: str) -> bytes:
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:  # a surrogate that stands for no byte
        return text.encode("utf-8", "surrogatepass")


def _escaped(character: str) -> str:
    return "".join(f"\\x{byte:02x}" for byte in _bytes(character))
