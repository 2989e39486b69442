"""Maps of the results on shaded terrain."""
