"""Savonius rotors behind the slits of a breakwater, and the aeration by its jets."""
