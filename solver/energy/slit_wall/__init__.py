"""Savonius rotors behind the slits of a breakwater, and the air that its jets bring in."""
