"""What must hold of any circuit, so that it needs no schematic: working cells, tied wells and outputs that agree."""
