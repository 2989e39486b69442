"""Linear waves, spectra and sea states, which the other models at sea also use."""
