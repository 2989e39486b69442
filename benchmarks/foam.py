"""OpenFOAM cases on our own grids: write one, run it, and read its velocity back."""

import argparse
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kazashio.grid.grid import INSIDE, INTERIOR, Grid, Surface
from kazashio.kernels.cells import GHOSTS

from common import Skipped

_PATCHES = {
    "inlet": ("patch", "0 4 7 3"),
    "outlet": ("patch", "1 2 6 5"),
    "sides": ("patch", "0 1 5 4) (3 7 6 2"),
    "ground": ("wall", "0 3 2 1"),
    "lid": ("patch", "4 5 6 7"),
}
PRESSURE = {
    '".*"': {"type": "zeroGradient"},
    "outlet": {"type": "fixedValue", "value": "uniform 0"},
}


class Log(NamedTuple):
    text: str
    seconds: np.ndarray
    """Processor time at the end of each step."""
    peak_bytes: int


def require(options: argparse.Namespace, program: str) -> None:
    if shutil.which(program):
        return
    message = f"{program} is missing. On Debian: apt-get install openfoam"
    if options.tiny and os.environ.get("KAZASHIO_FORBID_SKIPS") != "1":
        print(f"Skipped: {message}")
        raise Skipped
    print(message, file=sys.stderr)
    raise SystemExit(2)


def _text(entries: Mapping[str, Any]) -> str:
    return "\n".join(
        f"{key}\n{{\n{_text(value)}\n}}" if isinstance(value, Mapping) else f"{key} {value};"
        for key, value in entries.items()
    )


def write(path: Path, entries: Mapping[str, Any], kind: str = "dictionary", body: str = "") -> None:
    header = {"version": 2.0, "format": "ascii", "class": kind, "object": path.name}
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(_text({"FoamFile": header, **entries}) + "\n" + body)


def write_control(case: Path, time_step: float, steps: int, viscosity: float) -> None:
    """Of a run that writes no fields."""
    control = {
        "libs": '("libatmosphericModels.so")',
        "startFrom": "startTime",
        "startTime": 0,
        "stopAt": "endTime",
        "endTime": steps * time_step,
        "deltaT": time_step,
        "writeControl": "timeStep",
        "writeInterval": 10 * steps,
        "writeFormat": "binary",
    }
    write(case / "system/controlDict", control)
    write(case / "constant/transportProperties", {"transportModel": "Newtonian", "nu": viscosity})


def write_schemes(case: Path, in_time: str, convection: Mapping[str, str]) -> None:
    schemes = {
        "ddtSchemes": {"default": in_time},
        "gradSchemes": {"default": "Gauss linear"},
        "divSchemes": convection,
        "laplacianSchemes": {"default": "Gauss linear corrected"},
        "interpolationSchemes": {"default": "linear"},
        "snGradSchemes": {"default": "corrected"},
    }
    write(case / "system/fvSchemes", schemes)


def patches(values: np.ndarray, ground: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    """Our boundaries: the inlet and the lid keep the values that they start with."""
    inlet = values[..., GHOSTS : GHOSTS + 1, INSIDE, INSIDE]
    lid = values[..., INSIDE, -GHOSTS - 1 : 1 - GHOSTS, INSIDE].mean(axis=(-3, -2, -1))
    return {
        "inlet": {"type": "fixedValue", "value": nonuniform(inlet)},  # listed along y, then up
        "outlet": {"type": "zeroGradient"},
        "sides": {"type": "slip"},
        "lid": {
            "type": "fixedValue",
            "value": f"uniform ({lid[0]} 0 0)" if lid.ndim else f"uniform {lid}",
        },
        "ground": ground,
    }


def _listed(rows: np.ndarray) -> str:
    row = "%.9g" if rows.ndim == 1 else "(%.10g %.10g %.10g)"
    values = rows.tolist() if rows.ndim == 1 else map(tuple, rows.tolist())
    return f"{len(rows)}\n(\n" + "\n".join(row % value for value in values) + "\n)"


def nonuniform(values: np.ndarray) -> str:
    """From our [i, k, j] or [component, i, k, j] to blockMesh's order: x fastest, then y."""
    if values.ndim == 3:
        return f"nonuniform List<scalar> {_listed(values.transpose(1, 2, 0).ravel())}"
    return f"nonuniform List<vector> {_listed(values.transpose(2, 3, 1, 0).reshape(-1, 3))}"


def write_field(
    path: Path, dimensions: str, inside: np.ndarray, patches: Mapping[str, Mapping[str, Any]]
) -> None:
    entries = {
        "dimensions": f"[{dimensions} 0 0 0 0]",
        "internalField": nonuniform(inside[INTERIOR]),
        "boundaryField": patches,
    }
    write(path, entries, "volScalarField" if inside.ndim == 3 else "volVectorField")


def make_mesh(case: Path, grid: Grid, ground: Surface) -> None:
    """A blockMesh box whose points are then replaced by the corners of our cells."""
    nx, ny, nz = grid.layout.cells
    corners = " ".join(
        f"({x} {y} {z})" for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))
    )
    patches = " ".join(
        f"{name} {{ type {kind}; faces (({faces})); }}" for name, (kind, faces) in _PATCHES.items()
    )
    block = f"(hex (0 1 2 3 4 5 6 7) ({nx} {ny} {nz}) simpleGrading (1 1 1))"
    entries = {"vertices": f"({corners})", "blocks": block, "boundary": f"({patches})"}
    write(case / "system/blockMeshDict", entries)
    run(case, "blockMesh")
    x, y = np.meshgrid(grid.layout.faces(0), grid.layout.faces(1))
    floor, sigma = ground(x, y), grid.sigma_faces[GHOSTS:-GHOSTS, None, None]
    points = np.stack(np.broadcast_arrays(x, y, floor + sigma * (grid.lid - floor)), -1)
    write(case / "constant/polyMesh/points", {}, "vectorField", _listed(points.reshape(-1, 3)))


def run(case: Path, program: str) -> Log:
    project = Path("/usr/share/openfoam")  # Debian's package does not find this by itself
    paths = {"WM_PROJECT_DIR": str(project), "FOAM_ETC": str(project / "etc")}
    environment = paths | os.environ | {"PWD": str(case)}  # or warnings of it bury any error
    log = case / f"{program}.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [program], cwd=case, env=environment, stdout=output, stderr=output
        )
        _, status, usage = os.wait4(process.pid, 0)
    text = log.read_text()
    if status:
        raise SystemExit(f"{program} failed:\n{text[-2000:]}")
    seconds = np.array(re.findall(r"ExecutionTime = (\S+) s", text), float)
    return Log(text, seconds, usage.ru_maxrss * 1024)


def read_velocity(path: Path, grid: Grid) -> np.ndarray:
    """[component, i, k, j] with ghosts, from a binary file."""
    nx, ny, nz = grid.layout.cells
    raw = path.read_bytes()
    start = raw.index(b"(", raw.index(b"internalField")) + 1
    inside = np.frombuffer(raw, np.float64, 3 * nx * ny * nz, start).reshape(nz, ny, nx, 3)
    wide = np.pad(inside.transpose(3, 2, 0, 1), [(0, 0)] + [(GHOSTS, GHOSTS)] * 3, mode="edge")
    return np.ascontiguousarray(wide, np.float32)
