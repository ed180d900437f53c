"""Quadratic B-splines on nested grids: the published iteration for curves, and large surfaces."""
