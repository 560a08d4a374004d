"""Tables: from a file's raw cells to statistics, lookup tables and named points.

Every table is read in these steps:

sheets               any file becomes sheets of raw cells
headers              the header is found among titles and notes
data_rows            the rows of data are picked out below it
table_reader         headers are matched to declared columns, and cells become checked numbers
column_units         each column's unit is settled and converted

The columns are declared in known_columns, in the form given in column_declaration.
The kinds of table are:

statistics           a row per zone; summed_rows leaves out totals and parts of other rows
lookups              a row per land-use or soil code
points               a row per gauge or outlet
"""
