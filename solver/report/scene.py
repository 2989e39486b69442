"""The PyVista scene that `view` shows."""

from typing import NamedTuple

import numpy as np
import pyvista as pv
from scipy.interpolate import RegularGridInterpolator
from vtkmodules.vtkCommonCore import vtkLogger
from vtkmodules.vtkRenderingCore import vtkTextRenderer

from kazashio.report.flow_sections import SPEED_UP_COLOURS, speed_up_limits
from kazashio.report.lettering import letter
from kazashio.results.store import Results

_STREAMLINES = 36
_SEED_HEIGHT = 0.012  # over the domain's length: clear of the ground, yet bent by it


class Field(NamedTuple):
    """The arrays of a flow file, indexed [along the flow, up, across, component]."""

    corners: np.ndarray
    velocity: np.ndarray


def build_scene(
    results: Results, inflow: tuple[int, int], field: Field, off_screen: bool
) -> pv.Plotter:
    """`inflow` indexes the direction and the inflow speed."""
    # VTK warns of every display that it tries, and `require_graphics` has found one that works.
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_ERROR)
    # Otherwise it hands any name with dollar signs to matplotlib, as a formula.
    vtkTextRenderer.GetInstance().SetDefaultBackend(vtkTextRenderer.FreeType)

    # OpenGL works in float32, which cannot tell neighbouring northings apart.
    origin = field.corners[:, 0].mean(axis=(0, 1))
    local = Field(field.corners - origin, field.velocity)

    plotter = pv.Plotter(off_screen=off_screen, window_size=[1400, 900], lighting="none")
    # One low sun over the viewer's left shoulder brings out the relief.
    plotter.add_light(pv.Light(position=(-0.6, 0.9, 0.5), light_type="camera light"))
    _add_ground(plotter, results, inflow, local.corners[:, 0], origin)
    if (lines := streamlines(local)).n_points:
        plotter.add_mesh(lines, color="#22303c", line_width=1.2, opacity=0.55, lighting=False)
    if results["point"].size:
        _add_points(plotter, results, origin)
    title = (
        f"Wind from {results['direction'][inflow[0]]:g}° at "
        f"{results['inflow_speed'][inflow[1]]:.4g} m/s, left to right"
    )
    plotter.add_text(
        title + ("" if results["converged"][inflow] else " (not converged)"), font_size=12
    )
    plotter.add_axes(xlabel="x", ylabel="y", zlabel="up")
    _look_across(plotter, local.corners[:, 0])
    return plotter


def streamlines(field: Field) -> pv.PolyData:
    """Streamlines from a row of seeds above the ground, just inside the inflow."""
    # VTK counts cells with the first axis fastest, and wants a right-handed order of axes.
    corners, velocity = (array.transpose(0, 2, 1, 3) for array in field)
    grid = pv.StructuredGrid(*np.moveaxis(corners, -1, 0))
    grid.cell_data["velocity"] = velocity.reshape(-1, 3, order="F")

    length = float(np.linalg.norm(corners[-1, 0, 0] - corners[0, 0, 0]))
    row = 0.9 * corners[0, :, 0] + 0.1 * corners[1, :, 0]
    across = np.linspace(0, 1, _STREAMLINES + 2)[1:-1] * (len(row) - 1)
    seeds = np.column_stack([np.interp(across, np.arange(len(row)), each) for each in row.T])
    seeds[:, 2] += min(_SEED_HEIGHT * length, 0.2 * (corners[0, 0, -1, 2] - row[:, 2].max()))
    return grid.cell_data_to_point_data().streamlines_from_source(
        pv.PolyData(seeds),
        vectors="velocity",
        integration_direction="forward",
        # VTK's adaptive steps grow to a whole cell, and then run into the ground.
        integrator_type=4,
        initial_step_length=0.25,
        max_steps=10_000,
        max_length=3 * length,
        compute_vorticity=False,
    )


def _add_ground(
    plotter: pv.Plotter,
    results: Results,
    inflow: tuple[int, int],
    ground: np.ndarray,
    origin: np.ndarray,
) -> None:
    surface = pv.StructuredGrid(*np.moveaxis(ground, -1, 0)).extract_surface(algorithm=None)
    if not results["height"].size:
        plotter.add_mesh(surface, color="#d9d9d9", smooth_shading=True)
        return
    speed_up = results["map_speed_up"][*inflow, 0]
    on_map = RegularGridInterpolator(
        (results["y"], results["x"]), speed_up.astype(float), bounds_error=False
    )
    surface["speed_up"] = on_map((surface.points + origin)[:, [1, 0]])
    plotter.add_mesh(
        surface,
        scalars="speed_up",
        cmap=SPEED_UP_COLOURS,
        clim=speed_up_limits(speed_up),
        nan_color="#c8c8c8",
        smooth_shading=True,
        ambient=0.25,
        diffuse=0.85,
        scalar_bar_args={"title": f"Speed-up at {results['height'][0]:g} m\n", "fmt": "%.2f"},
    )


def _add_points(plotter: pv.Plotter, results: Results, origin: np.ndarray) -> None:
    feet = np.column_stack([results[f"point_{name}"] for name in ("x", "y", "ground")]) - origin
    tops = feet + np.outer(results["point_height"], [0, 0, 1])
    plotter.add_lines(np.stack([feet, tops], axis=1).reshape(-1, 3), color="black", width=3)
    plotter.add_points(tops, color="black", point_size=7, lighting=False)
    lettering = letter(results["point"].tolist())
    plotter.add_point_labels(
        tops + np.array([0, 0, 0.012 * plotter.length]),  # clear of the dots
        lettering.labels,
        font_file=str(lettering.font),
        font_size=16,
        show_points=False,
        shape_color="white",
        shape_opacity=0.8,
        always_visible=True,
    )


def _look_across(plotter: pv.Plotter, ground: np.ndarray) -> None:
    """From above the right-hand side, so that the wind crosses the picture from left to right."""
    downwind, across = (ground[-1, 0] - ground[0, 0])[:2], (ground[0, -1] - ground[0, 0])[:2]
    size = float(max(np.linalg.norm(downwind), np.linalg.norm(across)))
    east, north = downwind / np.linalg.norm(downwind)
    eye = size * np.array([1.35 * north, -1.35 * east, 0.95])
    plotter.camera_position = [tuple(eye), (0, 0, -0.1 * size), (0, 0, 1)]
