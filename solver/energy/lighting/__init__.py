"""Wind-powered lighting: turbine, battery and lamp, through a record of the wind."""
