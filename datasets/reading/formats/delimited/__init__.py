"""Delimited text tables, such as CSV and TSV."""
