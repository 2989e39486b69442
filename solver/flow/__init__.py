"""The flow solver: stepping, pressure, turbulence and boundaries."""
