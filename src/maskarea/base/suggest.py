"""Puts names into messages: lists of them, and hints for a mistyped one."""

from collections.abc import Iterable, Sequence


def nearest_names(name: str, known: Iterable[str], limit: int = 3) -> list[str]:
    """The known names most like `name`, best first. Letter case is ignored, and a part of a name finds it."""
    import difflib

    spellings: dict[str, list[str]] = {}
    for candidate in known:
        spellings.setdefault(candidate.casefold(), []).append(candidate)
    wanted = name.casefold()
    close = difflib.get_close_matches(wanted, spellings, limit)
    containing = sorted((folded for folded in spellings if wanted and wanted in folded), key=len)
    return [spelling for folded in dict.fromkeys(close + containing) for spelling in spellings[folded]][:limit]


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence to append to a message, with its leading space; empty when no name is near."""
    names = nearest_names(name, known)
    return f" Did you mean {' or '.join(names)}?" if names else ""


def listed(names: Sequence[str], limit: int = 10) -> str:
    """The first names, and how many more there are."""
    rest = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + rest
