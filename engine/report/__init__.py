"""Tables, the workbook, figures and the report, all made from a results folder."""
