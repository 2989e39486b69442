"""Gusts, time series and spectra of an LES at its points."""
