"""Steep and rugged terrain on the automatic grid: convergence, and the error of the grid."""

import argparse
import shutil
from pathlib import Path
from typing import Any

import numpy as np

import kazashio
from kazashio.energy.common.ratios import ratio_variables
from kazashio.energy.grid_study import GridStudy
from kazashio.plan.prepare import prepare

from common import Scores, data_file, listed, run_studies, sized, solve, variants, write_case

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
JACKSBORO = {"terrain": "sample:jacksboro", "centre": [-84.175, 36.635], "roughness": 0.1}
JACKSBORO_PLACES = [  # of the bundled case: the mast, and then the turbines
    (-84.1850, 36.6400),
    (-84.2000, 36.6325),
    (-84.1750, 36.6450),
    (-84.1650, 36.6517),
    (-84.2017, 36.6550),
    (-84.1650, 36.6217),
]
MAST_HEIGHT, HUB_HEIGHT = 40, 80
FARM = 0.15  # of the domain's side, each way from its centre
DIRECTIONS = [200, 315]
SHELTERED = 0.7  # the speed-up under which a point counts as in the wake of separated flow


def _survey(
    options: argparse.Namespace, folder: Path, scores: Scores, terrains: dict, resolution: str
) -> None:
    """With a map and nothing else. A direction that diverges ends the run with its own message."""
    converged = []
    for name, keys in variants(options, list(terrains.items())):
        tables: dict = {"site": {"terrain": data_file(options, name), **keys}}
        tables |= sized(options, {}, {"inflow": {"directions": 2}})
        results = solve(options, folder, tables | {"domain": {"resolution": resolution}})
        converged += results["converged"].ravel().tolist()
        amplitude = np.nan_to_num(results["swing"]).max()
        print(
            f"{Path(name).name}, {results.case['domain']['cells']} cells: "
            f"{results['converged'].sum()} of {results['converged'].size} converge, in "
            f"{results['iterations'].mean():.0f} iterations and {results['seconds'].mean():.1f} s "
            f"on average; the largest oscillation amplitude is {amplitude:.1%}",
            *results["direction"][~results["converged"].ravel().astype(bool)],
            flush=True,
        )
        shutil.rmtree(folder / "results")
    least = {"standard": 127 / 128, "fine": 123 / 128}[resolution]
    scores.at_least("The fraction that converges", sum(converged) / len(converged), least)


def cliff(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    _survey(options, folder, scores, {"bolund/Bolund.grd": {"crs": "local"}}, "standard")


def default(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    _survey(options, folder, scores, TERRAINS, "standard")


def fine(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    _survey(options, folder, scores, TERRAINS, "fine")


def jacksboro_farm() -> dict[str, Any]:
    heights = [MAST_HEIGHT] + [HUB_HEIGHT] * (len(JACKSBORO_PLACES) - 1)
    return {"site": JACKSBORO, "points": listed(*np.transpose(JACKSBORO_PLACES), heights)}


def invented_farm(folder: Path, site: dict) -> dict[str, Any]:
    """A point on the highest ground of each of six tiles. The highest of them is the mast."""
    domain = prepare(write_case(folder, {"site": site, "domain": {"cells": [128, 128, 32]}})).domain
    (east, north), side = domain.layout.centre, domain.layout.plan[0]
    steps, tops = np.linspace(-FARM, FARM, 120) * side, []
    for columns in np.split(steps, 3):
        for rows in np.split(steps, 2):
            x, y = np.meshgrid(east + columns[4:-4], north + rows[4:-4])
            level = domain.cover.level_at(x, y)
            tops.append([each.flat[level.argmax()] for each in (level, x, y)])
    _, x, y = np.transpose(sorted(tops, reverse=True))
    heights = np.array([MAST_HEIGHT] + [HUB_HEIGHT] * 5) * min(side / 2000, 1)
    return {"site": site, "points": listed(x, y, heights)}


def is_attached(results: kazashio.Results) -> np.ndarray:
    """[direction, point]: no flow runs backwards under the point, and no wake shelters it."""
    runs_back = (np.abs(results["profile_turning"][:, 0]) > 90).any(axis=-1)
    return ~runs_back & (results["point_speed_up"][:, 0] > SHELTERED)


def grid_error(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """The ratios of five hubs to a mast, by default and on a grid twice as fine."""
    farms = {"Jacksboro": jacksboro_farm()}
    for name, keys in sized(options, TERRAINS, {}).items():
        site = {"terrain": data_file(options, name), **keys}
        farms[Path(name).stem[:24]] = invented_farm(folder, site)
    rows = []
    for name, tables in farms.items():
        tables["inflow"] = {"directions": DIRECTIONS}
        usual, finer = (
            solve(options, folder / name / each, tables | {"domain": {"resolution": each}})
            for each in ("standard", "fine")
        )
        speeds = [each["point_speed"][:, 0] for each in (usual, finer)]
        ratio, truth = (speed[:, 1:] / speed[:, :1] for speed in speeds)
        estimate = np.zeros(ratio.shape) if options.tiny else _estimate(usual)
        attached = is_attached(finer)
        both, error = attached[:, 1:] & attached[:, :1], np.abs(ratio - truth)
        own = np.reshape([error / truth, error, estimate, both], (4, -1))
        rows.append(own)
        print(
            f"{name}, from {usual.case['domain']['cell'] or 0:.3g} m cells: the error is up to "
            f"{own[0, both.ravel()].max(initial=0):.1%} in attached flow, and "
            f"{own[0].max():.1%} in all; {usual['seconds'].mean():.0f} s, and "
            f"{finer['seconds'].mean():.0f} s when fine; "
            f"{usual['converged'].sum()} and {finer['converged'].sum()} directions converge",
            flush=True,
        )
    relative, error, estimate, attached = np.concatenate(rows, axis=1)
    clear = relative[attached > 0]
    print(
        f"{clear.size} of {error.size} ratios are in attached flow. Their mean error is "
        f"{clear.sum() / max(clear.size, 1):.2%}, and {(clear <= 0.015).sum()} are within 1.5%."
    )
    scores.at_most("The largest error in attached flow, %", 100 * clear.max(initial=0), 1.5)
    # A ratio that has no ±, because its flow still drifts, counts as not covered.
    scores.at_least("The fraction of errors that the ± covers", np.mean(error <= estimate), 0.9)
    scores.at_most(
        "The mean ± over the mean error", np.nanmean(estimate) / max(error.mean(), 1e-9), 3
    )


def _estimate(results: kazashio.Results) -> np.ndarray:
    """Of the ratios to the first point."""
    results.variables |= ratio_variables(results, "0")
    GridStudy(results, "0")
    return results["point_ratio_discretisation"][:, 0, 1:]


if __name__ == "__main__":
    run_studies(__doc__, cliff, default, fine, grid_error)
