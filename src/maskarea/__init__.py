"""Exact mask area and connectivity of chip layouts in GDSII, OASIS and CSV.

Start with `read`, `area`, `components` and `diff`. What the user docs show is public; __init__.pyi lists its names.
"""

from functools import cache

from maskarea.request import presenter as _presenter


@cache
def _exports():
    """Made at the first use of a name. The command line uses none, and lazy-loader would slow its start."""
    import lazy_loader

    return lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name):
    value_of, _, names = _exports()
    return names if name == "__all__" else value_of(name)


def __dir__():
    return _exports()[2]


def _notebook():
    from maskarea.report import notebook

    return notebook


_presenter.load = _notebook  # which gives every result its `plot` and `write`
