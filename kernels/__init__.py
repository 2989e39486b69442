"""Numba loops over cells: arrays and numbers in, arrays out."""
