"""Results as tables, JSON, CSV, pictures and layout files."""
