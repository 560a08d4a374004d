"""Rain at gauges: every form of file is read into one frame of readings, and then checked.

rain_reader     tells each file's form, and decides which tables make the record
tabular         an ordinary table, from its row_dates, rain_columns and amounts
sub_daily       adds several readings a day up to days
yearbook        the hydrological yearbook's sheet of 31 days by 12 months
cma, swat       files without a header
readings        the frame
checks          what makes a record wrong, incomplete or doubtful
gauge_record    the checked record, with its means
"""
