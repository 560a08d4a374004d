"""Where things are on a sheet, whatever they mean.

headers        one column's header: its name, remarks and unit
heading        finds the header rows among titles and notes
group_names    what a column takes from its neighbours' headers
blocks         a header with its rows of data, and where each came from
turning        turns a table whose zones are columns
long_form      splits a table that has several rows for each zone
bands          splits a table at rows that name a year, a gauge or a kind
shared_columns splits a column that holds several figures in each cell
cutting        cuts a sheet into its blocks: 续表 below or beside, and tables pasted side by side
"""
