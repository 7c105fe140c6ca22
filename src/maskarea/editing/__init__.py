"""A flat mask that can be edited, and what is kept current beside it: a tree of tiles, and indexes for queries."""
