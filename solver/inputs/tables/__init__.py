"""Delimited text and workbooks, read into columns with known quantities and units."""
