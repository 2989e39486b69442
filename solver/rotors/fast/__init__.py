"""The fast wake model: a march downstream through the solved undisturbed flow."""
