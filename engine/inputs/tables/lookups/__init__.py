"""Lookup tables, which have a row for each land-use or soil code.

lookup_reader    reads the tables
joining          joins several tables by their codes
lookup_rows      a code's values
soil_layers      keeps the topsoil where a soil has a row for each depth
texture          converts other particle-size classes to those of EPIC
lookup_scale     doubts values that do not occur in China's soils
"""
