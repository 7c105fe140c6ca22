"""The layers that a run will measure, so that a reader need not keep the shapes of the others."""

from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

from maskarea.layout._native import Role, cells_with_free_placements
from maskarea.layout.linking import Draft

if TYPE_CHECKING:
    from maskarea.layout.shelf import Shelf


class AskedLayers(NamedTuple):
    keys: Collection[str] | None = None  # such as "68/20", or "68" for every datatype; None for all
    spellings: Collection[str] = ()  # the words that those were taken from
    shelf: "Shelf | None" = None  # where to keep long lists of their shapes, if not in memory

    def is_wanted(self, key: str) -> bool:
        return self.keys is None or key in self.keys or key.partition("/")[0] in self.keys

    def are_enough(self, draft: Draft) -> bool:
        """Whether the run gives the same with shapes skipped or shelved. If not, the file is read again."""
        store = draft.store
        names = [store.name(cell) for cell in range(len(store)) if store.role(cell) == Role.DEFINED]
        return (
            len(set(names)) == len(names)  # two cells of one name are compared whole
            and not cells_with_free_placements(store, list(range(len(store))))  # a turned box is not the shapes' box
            and not any(name in self.spellings for name in draft.layer_names.values())
        )
