"""The report's chapters, made of text, tables and figures."""
