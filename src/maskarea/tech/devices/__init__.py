"""The devices of a process: what a technology file says of them. docs/devices.md has the format."""
