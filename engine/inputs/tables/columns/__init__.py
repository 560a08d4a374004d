"""What a table's columns mean.

declaration           the form in which a quantity is declared
known_columns         the quantities of the soil, land-use and position tables
statistics_columns    those of the statistics
strange_words         the words of a header or a title that a match leaves unexplained
matching              gives each quantity its column, and asks where that is in doubt
column_units          settles and converts each column's unit
"""
