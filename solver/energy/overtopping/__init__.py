"""The loads of overtopping waves, and of wind, on structures on a seawall."""
