"""Text files as the readers take them, whichever system saved them."""

from maskarea.base.decoding import to_utf8


def as_utf8(file: bytes) -> bytes:
    """The text as UTF-8 with no byte-order mark, and an LF after each line."""
    file = to_utf8(file)
    if b"\r" in file:
        file = file.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    file = file.removesuffix(b"\x1a")  # the end-of-file mark of DOS
    return file if file.endswith(b"\n") else file + b"\n"
