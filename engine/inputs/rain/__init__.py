"""Rain at gauges, from files of any form to one checked record.

rain_reader    the way in: reads the files, and joins them into a record
readings       the frame of gauge, date and millimetres that every form is read into
tabular        reads ordinary tables, long or wide
yearbook       reads the hydrological yearbook's sheets of 31 days by 12 months
cma            reads the China Meteorological Administration's daily files
checks         finds wrong dates, gaps and implausible amounts
gauge_record   the result, `RainRecord`, with its monthly and yearly means
"""
