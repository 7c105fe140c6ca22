"""The kinds of rule. rulebook.py lists them, and says which file has each."""
