"""Tidal yield: from a current record or harmonic constituents to each turbine's AEP."""
