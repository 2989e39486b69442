"""Geometry: the rotated, terrain-following grid and sampling from it."""
