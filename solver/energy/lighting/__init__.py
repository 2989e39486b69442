"""Wind-powered lighting: turbine, battery and lamp, simulated with a wind record."""
