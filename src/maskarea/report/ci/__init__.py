"""The result of `check` in the formats that CI systems and viewers read."""
