"""One file for each kind of rule. rulebook.py lists them."""
