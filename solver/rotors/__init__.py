"""Rotors that act on the flow: where their forces go, and how large they are."""
