"""Text files in whichever encoding they were saved."""

import codecs

from maskarea.base.errors import ReadError

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if the first bytes show one of them."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, low, high in (("utf-16-le", head[::2], head[1::2]), ("utf-16-be", head[1::2], head[::2])):
        if 0 not in low and 2 * high.count(0) > len(high) > 1:
            return encoding
    return None


def as_utf8(file: bytes) -> bytes:
    """The text as UTF-8 with no byte-order mark, and an LF after each line."""
    if encoding := wide_encoding(file[:512]):
        try:
            file = file.decode(encoding).encode()
        except UnicodeDecodeError as error:
            raise ReadError(
                f"byte {error.start:,}: the {encoding} text is truncated or corrupt. Save it again."
            ) from None
    return narrow_as_utf8(file)


def narrow_as_utf8(file: bytes) -> bytes:
    """`as_utf8` for UTF-8 or Windows-1252. It takes any bytes."""
    if not file.isascii():
        file = file.removeprefix(codecs.BOM_UTF8)
        try:
            file.decode()
        except UnicodeDecodeError:
            file = file.decode("cp1252", "surrogateescape").encode("utf-8", "surrogateescape")
    if b"\r" in file:
        file = file.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    file = file.removesuffix(b"\x1a")  # the end-of-file mark of DOS
    return file if file.endswith(b"\n") else file + b"\n"
