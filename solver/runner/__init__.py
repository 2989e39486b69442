"""A run from end to end: share a plan among ranks, solve it, and gather what they found."""
