"""Soil loss, A = R K L S C P: each factor's formulas and methods, and the grades."""
