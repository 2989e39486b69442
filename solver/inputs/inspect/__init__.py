"""`kazashio inspect`: what the readers find in one file."""
