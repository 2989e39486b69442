"""Askervein on one core, by kazashio and by OpenFOAM's simpleFoam on the same grid.

simpleFoam is timed until its 10 m speed map stays within 0.2% of the inflow of its final value,
which is known only afterwards. kazashio is timed to its own default stop, and must by then be as
near to its final value.
"""

import argparse
import subprocess
import sys
import time
from pathlib import Path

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
from common import Scores, parser, sized, sized_case, workspace

CONVERGED_WITHIN = 0.002
WRITE_EVERY = 4
AIR_VISCOSITY = FLUIDS["air"].viscosity


def write_settings(case: Path, iterations: int) -> None:
    """As fast as was found stable: SIMPLEC, little relaxation, and loose inner solves."""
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
        "relaxationFactors": {"equations": {"U": 0.97, '"(k|epsilon)"': 0.9}},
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
    options: argparse.Namespace, case: Path, plan: Plan
) -> tuple[int, foam.Log, np.ndarray]:
    """The iteration at which it converged, its log, and its final speed-up at the masts."""
    domain, iterations = plan.domain, sized(options, options.iterations, 4 * WRITE_EVERY)
    grid = FlowCase(plan, plan.tasks[0], Ranks()).set_up(domain).grid
    write_settings(case, iterations)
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
        raise SystemExit("simpleFoam's final value is not yet known. Raise --iterations.")
    east, north, height = plan.places.points
    masts = Probe(grid, *grid.rotation.to_grid(east, north), height)
    return converged_at, log, np.hypot(*masts.read(velocity[:2], 2)) / plan.profile.speed


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--iterations", type=int, default=160, help="of simpleFoam")
    options = arguments.parse_args()
    scores = Scores(options)
    foam.require(options, "simpleFoam")
    measured = askervein.masts(options)
    with workspace(options) as folder:
        case = sized_case(options, folder / "kazashio", askervein.tables(options))
        tight = kazashio.load_case(case.file, {"flow.tolerance": 1e-5})
        final = kazashio.run(tight, folder / "tight", ranks=1, fresh=True, quiet=True)
        command = [sys.executable, "-m", "kazashio", "run", str(case.file), "--ranks=1", "--fresh"]
        runs = []
        for _ in range(sized(options, 5, 1)):
            began = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            ours = kazashio.open_results(case.file.parent)
            runs.append((ours["seconds"].item(), time.perf_counter() - began))
        converged_at, log, theirs = run_simplefoam(options, folder / "openfoam", prepare(case))

    solve, whole = np.median(runs, axis=0)
    peer, error = (
        log.seconds[converged_at - 1],
        askervein.mean_error(ours["point_speed_up"], measured),
    )
    peer_error = askervein.mean_error(theirs, measured)
    print(f"{'':12}{'iterations':>12}{'seconds':>10}{'mean error':>12}")
    print(f"{'simpleFoam':12}{converged_at:>12}{peer:>10.1f}{peer_error:>12.4f}")
    print(f"{'kazashio':12}{ours['iterations'].item():>12}{solve:>10.2f}{error:>12.4f}")
    print(f"simpleFoam's peak memory: {log.peak_bytes / 1e6:.0f} MB")
    print(f"Our whole command, with start-up, files and report: {whole:.1f} s")
    away = np.nanmax(np.abs(ours["map_speed_up"] - final["map_speed_up"]))
    scores.at_most("Our map's distance from its final value", away, CONVERGED_WITHIN)
    scores.at_most("Our mean error in speed-up", error, 0.06)
    scores.at_least("Times faster to a converged answer", peer / solve, 100)
    scores.at_least("Times faster, our whole command", peer / whole, 25)
    scores.finish()


if __name__ == "__main__":
    main()
