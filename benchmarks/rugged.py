"""Steep and rugged terrain from 16 directions: with default settings, and twice as fine in plan."""

import argparse
import shutil
from pathlib import Path

from common import Scores, data_file, flow_case_of, run_studies, sized, solve, variants, write_case

# Every sample of elevation with 50 m of real relief or more, and what its file leaves unsaid
TERRAINS: dict[str, dict] = {
    "files/elevation/windninja_big_butte_small.tif": {},
    "files/elevation/windninja_geog.tif": {"terrain_fill": 0},
    "files/elevation/windninja_some_nodata.tif": {},
    "files/elevation/hugo_site.asc": {},
    "files/elevation/Ridge area   Sector All   Height 30m   Elevation.grd": {},
    "files/elevation/SRTMGL3_colorado.asc": {"crs": "EPSG:4326"},
    "files/elevation/N43E007.hgt": {"centre": [7.4, 43.8]},  # the tile's own middle is open sea
    "files/elevation/zion_srtm.tif": {},
}


def _survey(
    options: argparse.Namespace, folder: Path, scores: Scores, terrains: dict, fineness: int
) -> None:
    """A direction that diverges ends the run with its own message."""
    converged = []
    for name, keys in variants(options, list(terrains.items())):
        tables: dict = {"site": {"terrain": data_file(options, name), **keys}}
        tables |= sized(options, {}, {"inflow": {"directions": 2}})
        nx, ny, nz = flow_case_of(write_case(folder, tables)).plan.domain.layout.cells
        tables["domain"] = {"cells": [fineness * nx, fineness * ny, nz]}
        results = solve(options, folder, tables)
        converged += results["converged"].ravel().tolist()
        print(
            f"{Path(name).name}: {results['converged'].sum()} of {results['converged'].size} "
            "converge, in "
            f"{results['iterations'].mean():.0f} iterations and {results['seconds'].mean():.1f} s "
            f"on average; the largest oscillation amplitude is {results['swing'].max():.1%}",
            *results["direction"][~results["converged"].ravel().astype(bool)],
            flush=True,
        )
        shutil.rmtree(folder / "results")
    scores.at_least("The fraction that converges", sum(converged) / len(converged), 0.95)


def cliff(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    _survey(options, folder, scores, {"bolund/Bolund.grd": {"crs": "local"}}, 1)


def default(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    _survey(options, folder, scores, TERRAINS, 1)


def fine(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    _survey(options, folder, scores, TERRAINS, 2)


if __name__ == "__main__":
    run_studies(__doc__, cliff, default, fine)
