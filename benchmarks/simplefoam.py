"""A smooth hill and a steep one, by kazashio and by OpenFOAM's simpleFoam on the same grid.

Both run on one core. simpleFoam is timed until its 10 m speed map stays within 0.2% of the inflow
of its final value, which is known only afterwards. kazashio is timed to its own default stop, and
must by then be as near to its final value.
"""

import argparse
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import kazashio
from kazashio.case.flow import FLUIDS
from kazashio.flow.fields import EPSILON, VELOCITY, K, P
from kazashio.flow.flow_case import FlowCase
from kazashio.grid.grid import INSIDE, Grid
from kazashio.grid.ground import on_rim
from kazashio.grid.sampling import Probe
from kazashio.parallel.ranks import Ranks
from kazashio.plan.plan import Plan
from kazashio.plan.prepare import prepare

import askervein
import foam
from common import Scores, data_file, listed, run_studies, sized, sized_case

CONVERGED_WITHIN = 0.002
WRITE_EVERY = 4
BUTTE = (336260, 4806810)  # its summit
AIR_VISCOSITY = FLUIDS["air"].viscosity


class PeerSettings(NamedTuple):
    """The fastest that were found for a site, and enough iterations to know the final value."""

    velocity_relaxation: float
    turbulence_relaxation: float
    iterations: int


def write_settings(case: Path, settings: PeerSettings) -> None:
    """SIMPLEC, little relaxation, and loose inner solves."""
    velocity, turbulence, iterations = settings
    velocity_only = {
        "type": "writeObjects",
        "libs": '("libutilityFunctionObjects.so")',
        "objects": "(U)",
        "writeOption": "anyWrite",
        "writeControl": "timeStep",
        "writeInterval": WRITE_EVERY,
    }
    foam.write_control(case, 1, iterations, AIR_VISCOSITY)
    convection = {
        "default": "Gauss linear",
        "div(phi,U)": "bounded Gauss linearUpwind grad(U)",
        "div(phi,k)": "bounded Gauss upwind",
        "div(phi,epsilon)": "bounded Gauss upwind",
    }
    foam.write_schemes(case, "steadyState", convection)
    loose = {"tolerance": 1e-9, "relTol": 0.1}
    solution = {
        "solvers": {
            "p": {"solver": "GAMG", "smoother": "GaussSeidel", **loose},
            '"(U|k|epsilon)"': {"solver": "smoothSolver", "smoother": "symGaussSeidel", **loose},
        },
        "SIMPLE": {"consistent": "yes", "nNonOrthogonalCorrectors": 0},
        "relaxationFactors": {"equations": {"U": velocity, '"(k|epsilon)"': turbulence}},
    }
    foam.write(case / "system/fvSolution", solution)
    constants = {"Cmu": 0.09, "C1": 1.44, "C2": 1.92, "sigmak": 1, "sigmaEps": 1.11}
    model = {"RASModel": "kEpsilon", "turbulence": "on", "kEpsilonCoeffs": constants}
    foam.write(case / "constant/turbulenceProperties", {"simulationType": "RAS", "RAS": model})
    foam.write(case / "system/functions", {"functions": {"velocity": velocity_only}})


def write_fields(case: Path, plan: Plan, grid: Grid) -> None:
    """Started from the inflow profile, with the same boundaries as ours."""
    fields = plan.profile.fields_on(grid, AIR_VISCOSITY, np.float64)
    roughness = f"uniform {plan.profile.roughness}"
    law = {"kappa": 0.4, "Cmu": 0.09}

    start = case / "0"
    wall = {"value": "uniform 1", **law}
    foam.write_field(
        start / "U", "0 1 -1", fields[VELOCITY], foam.patches(fields[VELOCITY], {"type": "noSlip"})
    )
    foam.write_field(
        start / "k",
        "0 2 -2",
        fields[K],
        foam.patches(fields[K], {"type": "kqRWallFunction", **wall}),
    )
    dissipation = foam.patches(fields[EPSILON], {"type": "epsilonWallFunction", **wall})
    foam.write_field(start / "epsilon", "0 2 -3", fields[EPSILON], dissipation)
    foam.write_field(start / "p", "0 2 -2", fields[P], foam.PRESSURE)
    eddy = {
        '".*"': {"type": "calculated", "value": "uniform 0"},
        "ground": {
            "type": "nutkAtmRoughWallFunction",
            "z0": roughness,
            "value": "uniform 0",
            **law,
        },
    }
    foam.write_field(start / "nut", "0 2 -1", fields[-1], eddy)


def run_simplefoam(
    options: argparse.Namespace, case: Path, plan: Plan, settings: PeerSettings
) -> tuple[int, foam.Log, np.ndarray]:
    """The iteration at which it converged, its log, and its final speed-up at the masts."""
    domain, iterations = plan.domain, sized(options, settings.iterations, 4 * WRITE_EVERY)
    grid = FlowCase(plan, plan.tasks[0], Ranks()).set_up(domain).grid
    write_settings(case, settings._replace(iterations=iterations))
    foam.make_mesh(case, grid, domain.cover.ground_of(domain.layout, grid.rotation))
    with (case / "system/controlDict").open("a") as control:
        control.write('\n#include "functions"\n')
    write_fields(case, plan, grid)
    log = foam.run(case, "simpleFoam")

    x, y = np.meshgrid(grid.x[INSIDE], grid.y[INSIDE])
    clear = ~on_rim(domain.layout, x, y)
    on_map = Probe(grid, x[clear], y[clear], np.array(10.0))
    written = np.arange(WRITE_EVERY, iterations + 1, WRITE_EVERY)
    maps = []
    for iteration in written:
        velocity = foam.read_velocity(case / f"{iteration}/U", grid)
        maps.append(np.hypot(*on_map.read(velocity[:2], 2)) / plan.profile.speed)
    away = np.abs(np.array(maps) - maps[-1]).max(axis=1)
    converged_at = int(written[np.flatnonzero(away > CONVERGED_WITHIN)[-1] + 1])
    if converged_at > 0.8 * iterations and not options.tiny:
        raise SystemExit("simpleFoam's final value is not yet known. Give it more iterations.")
    east, north, height = plan.places.points
    masts = Probe(grid, *grid.rotation.to_grid(east, north), height)
    return converged_at, log, np.hypot(*masts.read(velocity[:2], 2)) / plan.profile.speed


def _compare(
    options: argparse.Namespace, folder: Path, scores: Scores, tables: dict, peer: PeerSettings
) -> tuple[np.ndarray, np.ndarray]:
    """Returns the speed-up at the points: ours, and simpleFoam's."""
    foam.require(options, "simpleFoam")
    case = sized_case(options, folder / "kazashio", tables)
    tight = kazashio.load_case(case.file, {"flow.tolerance": 1e-5})
    final = kazashio.run(tight, folder / "tight", ranks=1, fresh=True, quiet=True)
    command = [sys.executable, "-m", "kazashio", "run", str(case.file), "--ranks=1", "--fresh"]
    runs = []
    for _ in range(sized(options, 5, 1)):
        began = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        ours = kazashio.open_results(case.file.parent)
        runs.append((ours["seconds"].item(), time.perf_counter() - began))
    converged_at, log, theirs = run_simplefoam(options, folder / "openfoam", prepare(case), peer)

    (solve, whole), seconds = np.median(runs, axis=0), log.seconds[converged_at - 1]
    print(f"{folder.name:12}{'iterations':>12}{'seconds':>10}")
    print(f"{'simpleFoam':12}{converged_at:>12}{seconds:>10.1f}")
    print(f"{'kazashio':12}{ours['iterations'].item():>12}{solve:>10.2f}")
    print(f"simpleFoam's peak memory: {log.peak_bytes / 1e6:.0f} MB")
    print(f"Our whole command, with start-up, files and report: {whole:.1f} s")
    reversed_flow = np.mean(np.abs(final["map_turning"][np.isfinite(final["map_turning"])]) > 90)
    print(f"The flow at 10 m runs backwards over {reversed_flow:.1%} of the map.")
    away = np.nanmax(np.abs(ours["map_speed_up"] - final["map_speed_up"]))
    scores.at_most("Our map's distance from its final value", away, CONVERGED_WITHIN)
    scores.at_least("Times faster to a converged answer", seconds / solve, 150)
    scores.at_least("Times faster, our whole command", seconds / whole, 25)
    return ours["point_speed_up"].ravel(), theirs


def smooth_hill(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    tables, measured = askervein.tables(options), askervein.masts(options)
    ours, theirs = _compare(options, folder, scores, tables, PeerSettings(0.97, 0.9, 160))
    print(f"simpleFoam's mean error in speed-up: {askervein.mean_error(theirs, measured):.4f}")
    scores.at_most("Our mean error in speed-up", askervein.mean_error(ours, measured), 0.06)


def butte_tables(options: argparse.Namespace) -> dict:
    """Big Southern Butte, with a line of points through its summit and its lee eddy."""
    terrain = data_file(options, "big_southern_butte/dem_30m.tif")
    steps = np.linspace(-1000, 2000, 13)
    return {
        "site": {"terrain": terrain, "centre": BUTTE},
        "domain": {"size": [12000, 12000, 4800], "cells": [96, 96, 32], "first_cell": 2.0},
        "inflow": {"directions": [206]},
        "points": listed(BUTTE[0] + 0.44 * steps, BUTTE[1] + 0.9 * steps, 10),
    }


def lee_eddy(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    peer = PeerSettings(0.97, 0.9, 600)
    ours, theirs = _compare(options, folder, scores, butte_tables(options), peer)
    print(f"The two speed-ups differ by {np.abs(ours - theirs).mean():.3f} on average at 10 m.")


if __name__ == "__main__":
    run_studies(__doc__, smooth_hill, lee_eddy)
