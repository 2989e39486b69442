"""The case file: its tables, defaults and checks."""
