"""Text as people type it.

encoding   tells UTF-8, UTF-16 and GBK apart, and decodes them
values     reads a cell as a name, a code, a number, a date or an angle
units      reads a unit, and gives the factor between two units
"""
