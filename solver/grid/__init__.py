"""Geometry: the turned, terrain-following grid and sampling from it."""
