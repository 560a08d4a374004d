"""Tables: from a file's raw cells to statistics, lookup tables and named points."""
