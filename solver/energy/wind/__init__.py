"""Wind climates, and the yield of turbines in them."""
