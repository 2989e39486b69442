"""Incident and reflected waves from two gauges in a flume."""
