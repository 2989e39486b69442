"""Linear waves, spectra and sea states, shared by the models at sea and by overtopping."""
