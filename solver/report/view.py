"""One solved flow in 3-D: terrain coloured by speed-up, streamlines, masts and turbines."""

import math
import re
from pathlib import Path
from typing import TYPE_CHECKING

import h5py
import numpy as np

from kazashio.errors import InputError
from kazashio.report.display import require_graphics
from kazashio.results.files import whole_file
from kazashio.results.store import Results, open_results
from kazashio.results.tables import has_flow

if TYPE_CHECKING:
    from kazashio.report.scene import Field

_MOST_COLUMNS = 200  # each way; finer grids are thinned, so that any run fits in memory
_FLOW_FILE = re.compile(r"dir(?P<direction>[\d.]+)_speed(?P<speed>[\d.]+)\.h5")
_PICTURE_ENDINGS = (".png", ".jpg", ".jpeg")


def show(
    out: Path,
    direction: float | None = None,
    speed: float | None = None,
    screenshot: Path | None = None,
) -> None:
    """Open a window on the results in `out`, or save a picture. Default: the first inflow."""
    results = open_results(out)
    if not has_flow(results):
        remedy = "Give the case a [site] and run `kazashio run`."
        raise InputError(out, None, "these results hold no flow", remedy)
    if screenshot and screenshot.suffix.lower() not in _PICTURE_ENDINGS:
        raise InputError(screenshot, None, "this is no picture's name", "End it in .png or .jpg.")
    inflow = (
        _solved(results["direction"], None if direction is None else direction % 360, "direction"),
        _solved(results["inflow_speed"], speed, "speed"),
    )
    field = _read_field(_flow_file(out, results, inflow))
    require_graphics(window=screenshot is None)

    from kazashio.report.scene import build_scene

    plotter = build_scene(results, inflow, field, off_screen=screenshot is not None)
    try:
        if screenshot:
            _save(plotter.screenshot(), screenshot)
        else:
            plotter.show(title="kazashio")
    finally:
        plotter.close()


def _solved(solved: np.ndarray, wanted: float | None, what: str) -> int:
    if wanted is None:
        return 0
    nearest = int(np.abs(solved - wanted).argmin())
    if not abs(solved[nearest] - wanted) <= 0.01:
        remedy = f"Choose from {', '.join(f'{each:g}' for each in solved)}."
        raise InputError(None, f"--{what}", f"{wanted:g} was not solved", remedy)
    return nearest


def _flow_file(out: Path, results: Results, inflow: tuple[int, int]) -> Path:
    direction, speed = results["direction"][inflow[0]], results["inflow_speed"][inflow[1]]
    wanted = (float(f"{direction:.2f}"), float(f"{speed:.3f}"))
    for path in (out / "flow").glob("*.h5"):
        name = _FLOW_FILE.fullmatch(path.name)
        if name and (float(name["direction"]), float(name["speed"])) == wanted:
            return path
    cause = f"the fields for {direction:g}° and {speed:g} m/s are not here"
    raise InputError(out / "flow", None, cause, "Run `kazashio run` again.")


def _read_field(path: Path) -> "Field":
    from kazashio.report.scene import Field

    try:
        with h5py.File(path) as file:
            along, _, across, _ = file["velocity"].shape
            step_x, step_y = (math.ceil(cells / _MOST_COLUMNS) for cells in (along, across))
            corners = file["points"][::step_x, :, ::step_y]
            # The cell in the middle of each block between the corners that were kept.
            velocity = file["velocity"][step_x // 2 :: step_x, :, step_y // 2 :: step_y]
    except (OSError, KeyError):
        cause = "this is not a whole flow file"
        raise InputError(path, None, cause, "Run `kazashio run` again.") from None
    return Field(corners, velocity[: corners.shape[0] - 1, :, : corners.shape[2] - 1])


def _save(image: np.ndarray | None, path: Path) -> None:
    from matplotlib.image import imsave

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with whole_file(path) as partial:
            imsave(partial, np.ascontiguousarray(image), format=path.suffix[1:].lower())
    except OSError as error:
        cause = f"cannot be written ({error.strerror})"
        raise InputError(path, None, cause, "Choose another place for it.") from None
