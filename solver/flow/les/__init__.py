"""The large-eddy simulation (LES)."""
