"""Reports for a terminal: a file for each command."""
