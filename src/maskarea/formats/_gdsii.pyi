from collections.abc import Iterable

from maskarea.layout.linking import Draft

def read_gdsii(chunks: Iterable[bytes]) -> Draft: ...
