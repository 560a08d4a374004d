"""Tables: from a file's raw cells to statistics, lookup tables and named points.

Every table is read in these steps:

sheets         any file becomes sheets of raw cells, helped by cell_formats, fixed_columns
               and blank_stretches
layout         each sheet is cut into blocks, each a header with its rows
finding        gathers the tables of all an input's files and sheets
columns        headers are matched to declared quantities, and units are settled
worded_cells   a cell's own unit is converted, and its remark asked about
row_units      asks about a row that is said to be in another unit
table          cells become checked numbers

Beside these steps:

questions      where two readings give different totals, the user is asked
by_hand        applies what the user clicked on a sheet
corrections    applies the cells that the user retyped
repeated_rows  asks which rows count, where a zone or a code has several
marked_rows    asks about rows in an unusual state, such as 离线
looks          where a sheet looks otherwise than it is read
notes          stops or warns for notes and remarks
account        every sheet, column and row is recorded as used, or as unused with the reason

The kinds of table are `statistics` (a row per zone), `lookups` (a row per land-use or soil code)
and `points` (a row per gauge or outlet, with `angles`). Rain has a package of its own.
"""
