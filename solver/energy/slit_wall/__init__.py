"""Savonius rotors behind the slits of a breakwater, and the air that its jets bring in."""

from kazashio.energy.slit_wall.rotor import Savonius
from kazashio.energy.slit_wall.wall import SlitCaisson, wall_flow

__all__ = ["Savonius", "SlitCaisson", "wall_flow"]
