"""Wake losses: each turbine's speed and power among the others, by direction and speed."""
