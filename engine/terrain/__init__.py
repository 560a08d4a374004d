"""Slope, routing, slope length, sub-basins and connectivity.

Kernels take flat arrays of a grid with a one-cell border of no data, so none tests for bounds.
"""
