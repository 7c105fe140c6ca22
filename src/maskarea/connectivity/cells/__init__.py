"""How placed cells are wired, found without flattening them."""
