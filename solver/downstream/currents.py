"""Tidal yield, and the tables of rotors and of eddies."""

from kazashio.downstream.model import Model

MODELS: tuple[Model, ...] = ()
