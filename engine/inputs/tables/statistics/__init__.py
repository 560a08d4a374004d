"""The statistics, which have a row for each zone.

statistics_reader    reads all the tables, and gives one value for each zone and quantity
zone_table           reads one table
zone_names           finds the names, also where townships and villages have a column each
place_levels         tells counties, townships and villages by their names
summed_rows          leaves out the rows that are totals or parts of others
row_filter           the rows while that is being decided
whole_rows           the row of the whole county
two_levels           regions over townships, and townships over villages
odd_rows             single rows that may be parts, or means
sums                 the arithmetic by which such rows are found
part_columns         counts a 其中 column only once
rural_people         takes the people in towns off all the people
joining              joins tables by the zones' codes or names
cautions             warns of what is odd, but has no other reading
scale                doubts figures that do not occur in China
"""
