"""How loops are compiled, spread and stopped. It knows no spline."""
