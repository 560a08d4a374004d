"""The one way in which files are written: in hiding, flushed to the disk, and then renamed.

So a failure, a kill or a power cut leaves the old state or the new one, and never a mixture.

one_file       a project, a pack, a picture or a workbook
file_set       several files among others: a report, a batch's workbook, an example
manifest       which files of a folder are as we wrote them, and which are the user's
scratch        the hidden files and folders of unfinished work, and their removal
patience       waits for a file that a virus scanner holds
file_errors    tells the user why a write or a read failed

`engine.results.folder` replaces a whole results folder with the same parts.
"""
