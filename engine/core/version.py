"""The product's version, and the version of the files that it writes."""

VERSION = "0.3.0"
FILE_FORMAT = 1
