"""The published iteration on nested grids."""
