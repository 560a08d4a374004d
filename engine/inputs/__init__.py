"""Rasters, polygons, tables and rain. Every quirk of a file ends here."""
