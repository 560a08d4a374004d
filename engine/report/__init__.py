"""Tables, the workbook, figures and the report, all made from a run's results.

Each part uses only those listed after it:

    publish                  writes the report, or one figure, to files
    chapters, workbook       what the report says, and tables.xlsx
    figures, typesetting     charts and maps, and the layout in Word and PDF
    text                     numbers and sentences
    tables                   the summary's figures in rows and columns
"""
