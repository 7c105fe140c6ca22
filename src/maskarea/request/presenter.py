"""How a result reaches the reports, which stand above it. `maskarea/__init__.py` supplies them."""

import os
from collections.abc import Callable
from typing import Any, Protocol


class Presenter(Protocol):
    def as_html(self, result: Any) -> str: ...
    def plot(self, result: Any, path: str | os.PathLike[str] | None, net: str | None) -> object: ...
    def write(self, result: Any, path: str | os.PathLike[str], net: str | None) -> None: ...


load: Callable[[], Presenter]
