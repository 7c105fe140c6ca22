"""The files that come with a process or a block: LEF, its layer map, and KLayout's .lyt."""
