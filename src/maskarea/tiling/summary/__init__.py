"""What a tile reports, and how the reports of neighbours are joined."""
