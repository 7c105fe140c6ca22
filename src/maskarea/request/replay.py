"""Lets a result be drawn later. Keeping its geometry would cost every caller time and memory, so it is run again."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

from maskarea.base.errors import RequestError
from maskarea.layout.layout import Layout, allowing_missing
from maskarea.request.request import LayoutSource, Scope, as_layout, asked_layers
from maskarea.request.result import Result
from maskarea.tech.lookup import as_technology

Replayed = TypeVar("Replayed", bound=Result)


class Replay(NamedTuple):
    run: partial[Any]
    layouts: tuple[Callable[[], Layout], ...]
    inputs: tuple[str, ...]  # which no output may replace

    def again(self, **changes: Any) -> tuple[Sequence[Any], Mapping[str, str]]:
        """The results with some other keywords, and the names of the layers."""
        layouts = [layout() for layout in self.layouts]
        tech = as_technology(self.run.keywords["scope"].tech)
        names = {key: name for layout in layouts for key, name in layout.layer_names.items()}
        names.update(tech.layer_names if tech else {})
        found = self.run(*layouts, **changes)
        return found if isinstance(found, list) else [found], names


def replayable(
    run: partial[list[Replayed]] | partial[Replayed],
    *sources: LayoutSource,
    only: Scope | None = None,
    allow_missing: bool = False,
) -> Replayed:
    """Call `run` on the layouts for its one result. All its other arguments are keywords, and one is `scope`.

    With `only`, it looks at no shapes but those of that scope's layers.
    """
    scope = run.keywords["scope"]
    asked = only and asked_layers(only)
    layouts = [allowing_missing(as_layout(each, scope.threads, asked, scope.client), allow_missing) for each in sources]
    found = run(*layouts)
    result = found[0] if isinstance(found, list) else found
    replay = Replay(run, tuple(each._way_back() for each in layouts), tuple(layout.source for layout in layouts))
    object.__setattr__(result, "_replay", replay)
    return result


def replay_of(result: Result) -> Replay:
    replay: Replay | None = getattr(result, "_replay", None)
    if replay is None:
        raise RequestError("this result is a copy, which has the figures alone. Call the function again.")
    return replay
