"""Turns a `tech` argument into a Technology. A run without one never imports the TOML reader."""

from maskarea.tech.technology import Tech, Technology


def as_technology(tech: Tech) -> Technology | None:
    """Load a preset by its name, or a file by its path."""
    if tech is None or isinstance(tech, Technology):
        return tech
    from maskarea.tech.loading import load_technology
    from maskarea.tech.variants import completed

    return completed(load_technology(tech))
