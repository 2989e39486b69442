"""Wind climates, and the annual energy production (AEP) of wind turbines."""
