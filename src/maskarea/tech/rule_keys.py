"""What all kinds of rule share, in a technology file and in a project's settings."""

COMMON_KEYS = ("name", "kind", "ids", "group", "whole_die", "optional")
# What a foundry demands runs unasked. Any other group, such as a process's advice, is off until it is named.
DEFAULT_GROUPS = ("erc", "drc")
