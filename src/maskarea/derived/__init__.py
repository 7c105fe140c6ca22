"""Layers that no tile can work out by itself, such as the pieces that touch another layer. They are stored."""
