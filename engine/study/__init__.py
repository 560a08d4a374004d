"""A project's data, opened once, checked, and laid on the same cells.

common          cells and fields, the open files, the notes of a run
area            the grid, the study area and its zones
maps            how a map is laid on the grid, and its gaps reported
terrain, land, soil, ndvi, rain, zone_statistics, factor_rasters
                one part for each subject, built on the three above
study           puts the parts together
apply_method    hands a method the parts that it names
"""
