"""Wind and tidal flow over real sites, and the energy it yields."""
