"""Ranks: the only package that imports mpi4py."""
