"""The result tables, which the window, the workbook and the report all show."""
