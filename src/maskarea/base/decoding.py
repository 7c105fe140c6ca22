"""The one place where the bytes of a user's file become text."""

from maskarea.base.errors import ReadError

# Among all code pages, the few letters of a table or a netlist would not tell which is meant.
_ENCODINGS = ("ascii", "utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be", "cp1252")


def encoding_of(data: bytes) -> str | None:
    """None if the bytes are not text."""
    import chardet

    return chardet.detect(data, include_encodings=_ENCODINGS, max_bytes=len(data))["encoding"]


def to_utf8(data: bytes) -> bytes:
    """The text as UTF-8, with no byte-order mark."""
    if not _is_utf8(data):  # loading chardet takes longer than most runs
        if (encoding := encoding_of(data)) is None:
            raise ReadError("this is not text. Check that it is the file you meant.")
        try:
            data = data.decode(encoding, "surrogateescape").encode("utf-8", "surrogateescape")
        except UnicodeError:
            raise ReadError(f"the {encoding} text is truncated or corrupt. Save it again.") from None
    return data.removeprefix(b"\xef\xbb\xbf")


def _is_utf8(data: bytes) -> bool:
    return 0 not in data and (data.isascii() or data.decode(errors="ignore").encode() == data)
