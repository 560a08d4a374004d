"""Tells what a dropped file is, by its name and by what it holds. Where unsure, it says so.

names         what the words of a file's name or folder suggest
raster_looks  what a raster's values look like: heights, classes, a fraction
legends       the question of a land-use map's legend
rasters, vectors, tables   a proposal for one file
together      settles what only the other files can tell
"""
