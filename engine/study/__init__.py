"""A project's data, opened once, checked, and laid on the same cells.

There is a part for each subject, and each uses only those listed before it: `common`, `area` (the
grid and zones), `statistics`, `maps`, `terrain`, `land`, `soil`, `ndvi`, `factor_rasters`, `rain`.
`study` puts the parts together, and `apply_method` hands them to a method.
"""
