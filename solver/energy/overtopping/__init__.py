"""The loads of overtopping waves, and of wind, on what stands on a seawall."""
