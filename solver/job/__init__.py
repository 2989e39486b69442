"""A run from end to end: plan it, share it among ranks, and gather what they solved."""
