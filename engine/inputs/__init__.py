"""Reads the user's files. Every quirk of a file ends here.

text       encodings, numbers, dates and units, as people type them
maps       rasters and polygons, and the grid that they are laid on
tables     statistics, lookup tables and named points
rain       gauge records
members    the files of one map, and the choice among those that disagree
years      the years of a record that a project asks for
formats    formats that are not read, and how to convert them
archives   folders, .zip files, and the several files of one data set
"""
