"""What the readers here share: a file's text."""

from __future__ import annotations

import os

from maskarea.base.errors import LimitError, ReadError
from maskarea.formats.streams.source import opened
from maskarea.formats.streams.text import as_utf8
from maskarea.layout.layout import errors_naming

MOST_BYTES = 64 << 20


def text_of(path: str | os.PathLike[str]) -> str:
    """A whole text file, plain or compressed."""
    content = bytearray()
    with errors_naming(os.fspath(path)):
        with opened(path) as (_, chunks):
            for chunk in chunks:
                content += chunk
                if len(content) > MOST_BYTES:
                    raise LimitError(f"it is larger than {MOST_BYTES >> 20} MB. Check that it is the file you meant.")
        text = as_utf8(bytes(content)).decode(errors="replace")
        if not text.strip():
            raise ReadError("the file is empty. Export or fetch it again.")
        if (zero := text.find("\0")) >= 0:
            line = text.count("\n", 0, zero) + 1
            raise ReadError(f"line {line}: this is not text. Check that it is the file you meant.")
    return text
