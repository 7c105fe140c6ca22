"""Layer names, layer expressions, and the technology files that describe a process."""
