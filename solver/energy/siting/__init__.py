"""The best turbine positions on an energy map."""
