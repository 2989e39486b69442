"""Rotors in a water tunnel."""

from pathlib import Path

import numpy as np
from sites import local_point

from kazashio import cases
from kazashio.grid.grid import INTERIOR
from kazashio.kernels.metrics import OPEN, OPEN_X

TIDAL = Path(cases.__file__).parent / "tidal-single"
TUNNEL = """
[domain]
size = [200, 100, 100]
cells = [80, 40, 40]
[flow]
fluid = "fresh"
tolerance = 0.0005
[inflow]
headings = [90, 270]
profile = "uniform"
speed = 3
turbulence_intensity = 0.01
"""
DISK = 'model = "disk"\nthrust_coefficient = 0.5\n'
FAN_POROUS = 'model = "fan-porous"\nthrust_coefficient = 0.235\n'
BLADES = f'blade = "{TIDAL}/blade.csv"\npolar = "{TIDAL}/naca4412.csv"\nrotor_speed = 1.3\n'


def rotor(keys, name="T1", x=-20, y=0):
    return local_point(name, x, y, 50, "turbines") + "diameter = 20\n" + keys


def fluxes(flow_case):
    """Of momentum with pressure, and of angular momentum, through each plane."""
    grid = flow_case.solved[0].grid
    p, u, v, w = flow_case.solved[0].fields[:4][INTERIOR].astype(float)
    left, up = grid.y[3:-3], (grid.sigma[3:-3, None] - 0.5) * grid.layout.height
    area = 1000 * grid.dy * grid.layout.levels[1]
    if grid.has_obstacles:
        area = area / OPEN * grid.fractions[OPEN_X][INTERIOR]
    return (area * np.array([p + u * u, u * (v * up - w * left)])).sum(axis=(2, 3))
