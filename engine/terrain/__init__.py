"""Slope, flow routing, slope length, sub-basins and connectivity.

elevation_grid `ElevationGrid`, the way in: a DEM and all that is derived from it
slope          slope and aspect
voids          the gaps within a DEM, through which water passes
spikes         spikes and pits
smeared_rims   cells that were blended with filler
burnt_rivers   cuts the rivers into the DEM
fill           fills depressions
d8             the eight flow directions
directions     gives each cell its flow direction, on flats too
walks          lists the cells in downhill or uphill order
network        flow accumulation, slope length and stream reaches
connectivity   Borselli's index of connectivity
basins         streams, sub-basins and outlets

Kernels take flat arrays of a grid with a one-cell border of no data, so none tests for bounds.
A cell's *receiver* is the neighbour that it drains to, and its *donors* are those that drain to it.
"""
