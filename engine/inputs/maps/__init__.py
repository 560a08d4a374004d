"""Rasters and polygons: their coordinate systems, and how they are laid on the grid.

crs               reads, checks and proposes coordinate systems
grid              the grid, its windows, and the base of every layer that is made tile by tile
raster_source     opens raster files, and joins tiles into mosaics
aligned_raster    resamples a raster onto the grid
code_raster       the same for a raster of class codes
features          reads vector files and their attribute tables
polygons          repairs, dissolves and reprojects polygons, and makes a layer of them
rasterise         the kernel that draws polygons on cells
landuse_legends   the class codes of public land-use products
"""
