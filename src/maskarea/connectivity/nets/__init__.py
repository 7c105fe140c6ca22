"""The nets of a flat stack, with their shorts and opens."""
