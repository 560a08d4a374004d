"""Rain at gauges: every form of file is read into one frame of readings, and then checked.

rain_reader     the way in: tells each file's form, and joins all into a record
tabular         an ordinary table, from its row_dates, rain_columns and amounts
amount_sense    tells plain amounts from daily means and running totals
sub_daily       adds several readings a day up to days
yearbook        the hydrological yearbook's sheet of 31 days by 12 months
cma, swat       files without a header
record_tables   which of a file's tables are rain, and of which gauge
printed_totals  checks the months against the year's total beside them
remarks         what titles, notes and remarks say of the rain
yearly_scale    asks where the yearly rain is unlikely, or unlikely to be in mm
false_amounts   asks about 999.9, and about months of zeros
readings        the frame
checks          what makes a record wrong, incomplete or doubtful
gauge_record    the checked record, with its means
"""
