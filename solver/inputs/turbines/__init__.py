"""Power and thrust curves, blades and layouts."""
