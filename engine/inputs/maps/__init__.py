"""Rasters and polygons: their coordinate systems, and how they are laid on the grid."""
