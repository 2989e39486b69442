"""What a fine grid costs, beside a coarse one and beside the last release. Run nothing else."""

import argparse
import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import Any

import rugged

import kazashio

from common import ROOT, Scores, Skipped, data_file, run_studies, sized, sized_case, solve, variants

RELEASE = "51ef68d"


def butte(options: argparse.Namespace, columns: int, first_cell: float = 2.0) -> dict[str, Any]:
    return {
        "site": {"terrain": data_file(options, "big_southern_butte/dem_30m.tif")},
        "domain": {
            "size": [18000, 18000, 4800],
            "cells": [columns, columns, 32],
            "first_cell": first_cell,
        },
        "inflow": {"directions": [206]},
    }


def _release(options: argparse.Namespace, folder: Path) -> Path | None:
    """A folder from which Python imports the release. A tiny run spares the compiling."""
    if options.tiny:
        return None
    command = ["git", "-C", str(ROOT), "archive", RELEASE, "solver", "kernels", "cases"]
    archive = subprocess.run(command, capture_output=True)
    if archive.returncode:
        print(f"Skipped: this needs a git clone that has the commit {RELEASE}.")
        raise Skipped
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    package = (folder / "solver").rename(folder / "kazashio")
    for name in ("kernels", "cases"):
        (folder / name).rename(package / name)
    return folder


def _seconds(
    options: argparse.Namespace, folder: Path, tables: dict, label: str, code: Path | None = None
) -> float:
    """Of the solve on one core, with its coarse starts."""
    case = sized_case(options, folder / "case", tables)
    command = [sys.executable, "-m", "kazashio", "run", str(case.file), "--ranks=1", "--fresh"]
    environment = os.environ | ({"PYTHONPATH": str(code)} if code else {})
    subprocess.run(command, check=True, capture_output=True, env=environment, cwd=folder)
    results = kazashio.open_results(case.file.parent)
    cells, seconds = results.case["domain"]["cells"], float(results["seconds"].item())
    state = "converged" if results["converged"].all() else "NOT CONVERGED"
    print(f"{label}, {cells}: {results['iterations'].item()} iterations, {seconds:.1f} s, {state}")
    return seconds


def cost(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    coarse, fine = (_seconds(options, folder, butte(options, n), "Now") for n in (128, 384))
    release = _release(options, folder / "release")
    before = _seconds(options, folder, butte(options, 384), "The release", release)
    scores.at_most("The cost of 384² over that of 128²", fine / coarse, 12)
    scores.at_least("Times as fast as the release, on 384²", before / fine, 3)


def default_grid(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """Jacksboro with a mast and five hubs, on each version's default grid."""
    release, now, before = _release(options, folder / "release"), 0.0, 0.0
    for direction in variants(options, [315, 45, 135, 225]):
        tables = rugged.jacksboro_farm() | {"inflow": {"directions": [direction]}}
        now += _seconds(options, folder, tables, f"Now, from {direction}°")
        before += _seconds(options, folder, tables, "The release", release)
    scores.at_most("The time over the release's", now / before, 4)


def thin_cells(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """With the default roughness and map, and with those of the Butte's masts."""
    converged = []
    for roughness, height in variants(options, [(0.03, 10), (0.01, 3)]):
        tables = butte(options, 128, first_cell=1.0) | {"output": {"heights": [height]}}
        tables["site"]["roughness"] = roughness
        tables["inflow"] = {"directions": sized(options, [206, 222], [206]), "height": height}
        results = solve(options, folder, tables)
        print(f"Roughness {roughness} m: {results['iterations'].ravel()} iterations")
        converged += results["converged"].ravel().tolist()
    scores.at_least("The fraction that converges", sum(converged) / len(converged), 1)


if __name__ == "__main__":
    run_studies(__doc__, cost, default_grid, thin_cells)
