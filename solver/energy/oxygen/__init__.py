"""The oxygen transfer coefficient from a measured record."""
