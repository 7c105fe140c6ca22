"""Reads a layout in whichever format its content shows."""

from __future__ import annotations

import os
from collections.abc import Iterable

from maskarea.errors import ReadError
from maskarea.formats.source import Source, opened, source_name
from maskarea.layout.layout import Layout, errors_naming
from maskarea.layout.linking import Draft, adopt, unify_names

GDSII_MAGIC = b"\x00\x06\x00\x02"
OASIS_MAGIC = b"%SEMI-OASIS"


def read(
    source: Source,
    *,
    libs: Iterable[Source] = (),
    layer_names: str | os.PathLike[str] | None = None,
    unit: str | None = None,
) -> Layout:
    """Read a GDSII, OASIS or CSV file, plain or gzipped."""
    name = source_name(source)
    draft, format = _read_draft(source)
    libraries = [_read_draft(library)[0] for library in libs]
    with errors_naming(name):
        if libraries:
            adopt(draft, libraries)
        return Layout(draft, name, format)


def _read_draft(source: Source) -> tuple[Draft, str]:
    with errors_naming(source_name(source)), opened(source) as (head, chunks):
        if not head:
            raise ReadError("the file is empty. Export or fetch it again.")
        if head.startswith(b"version https://git-lfs"):
            raise ReadError("this is a Git LFS pointer, not the layout. Run `git lfs pull` to fetch it.")
        if OASIS_MAGIC.startswith(head[: len(OASIS_MAGIC)]):
            from maskarea.formats._oasis import read_oasis

            draft = read_oasis(b"".join(chunks))
            unify_names(draft.store)
            return draft, "OASIS"
        if not GDSII_MAGIC.startswith(head[:4]):
            raise ReadError("this is not a GDSII file, and no other format is read yet.")
        from maskarea.formats._gdsii import read_gdsii

        draft = read_gdsii(chunks)
        unify_names(draft.store)
        return draft, "GDSII"
