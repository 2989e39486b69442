"""Oscillating water columns: a ring of chambers round a beacon, and one chamber in a flume."""
