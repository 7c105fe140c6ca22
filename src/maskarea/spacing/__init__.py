"""Width, spacing, enclosure and grid: distances between the edges of merged masks, found tile by tile."""
