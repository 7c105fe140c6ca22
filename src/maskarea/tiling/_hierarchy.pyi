from collections.abc import Iterable

from maskarea.layout._store import Store

class Hierarchy:
    def __init__(self, store: Store, cell: int) -> None: ...
    def weight(self, layers: Iterable[int]) -> float: ...
