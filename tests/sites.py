"""Case directories on made-up ground, and the installed command."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import rasterio

BIN = Path(sys.executable).parent
CENTRE = (500000.0, 4800000.0)  # on the zone's central meridian, where grid north is true north


def write_terrain(path, surface, side=3200, cell=10, centre=CENTRE, crs="EPSG:32612"):
    """`surface` takes metres east and north of the centre."""
    axis = np.arange(-side / 2 + cell / 2, side / 2, cell)
    values = surface(*np.meshgrid(axis, axis[::-1])).astype(np.float32)
    corner = rasterio.Affine(cell, 0, centre[0] - side / 2, 0, -cell, centre[1] + side / 2)
    shape = {"width": len(axis), "height": len(axis), "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", "GTiff", crs=crs, transform=corner, **shape) as file:
        file.write(values, 1)


def round_hill(x, y):
    return 100 + 60 * np.exp(-(x**2 + y**2) / 250**2)


def point(name, east, north, height=10, table="points", centre=CENTRE):
    at = [float(centre[0] + east), float(centre[1] + north)]
    return f'[[{table}]]\nname = "{name}"\nat = {at}\nheight = {height}\n'


def hill_case(folder, extra="", cells=(37, 29, 14), directions=(240,), surface=round_hill):
    folder.mkdir(parents=True, exist_ok=True)
    write_terrain(folder / "hill.tif", surface)
    (folder / "case.toml").write_text(
        f'[site]\nterrain = "hill.tif"\n'
        f"[domain]\nsize = [2000, 2000, 600]\ncells = {list(cells)}\nfirst_cell = 2\n"
        f"[inflow]\ndirections = {list(directions)}\n"
        + point("top", 0, 0)
        + point("lee", 300, 150)
        + extra
    )
    return folder


def command(*words, launcher=(), env=None, **options):
    return subprocess.run(
        [*map(str, launcher), str(BIN / "kazashio"), *map(str, words)],
        capture_output=True,
        text=True,
        timeout=400,
        env=os.environ | (env or {}),
        **options,
    )


def mpirun(ranks):
    return BIN / "mpirun", "-n", ranks


def on_ranks(ranks, source):
    """Run Python source on real MPI ranks, with the tests' helpers on its path."""
    done = subprocess.run(
        [*map(str, mpirun(ranks)), sys.executable, "-m", "mpi4py", "-c", source],
        capture_output=True,
        text=True,
        timeout=300,
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parent)},
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
