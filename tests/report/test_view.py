import sys
from ctypes.util import find_library

import numpy as np
import pytest
from matplotlib.image import imread
from synthetic_results import (
    EAST,
    NORTH,
    PLACES,
    SIDE,
    SITE,
    ground,
    synthetic_results,
    turbine,
    write_case,
    write_flow,
)

from kazashio.errors import InputError, RunError
from kazashio.report import view
from kazashio.report.scene import streamlines
from kazashio.results.store import write_results


@pytest.fixture
def out(tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    case = write_case(tmp_path, SITE + PLACES + turbine("$x^$", 0, 900) + turbine("風車", 0, -900))
    write_results(synthetic_results(case), tmp_path / "results.h5")
    write_flow(tmp_path, 90)
    return tmp_path


def test_a_screenshot_needs_no_display(out, capfd):
    try:
        view.show(out, 90, None, out / "pictures" / "風.png")
    except RunError as error:
        pytest.skip(str(error))
    red, _, blue = np.moveaxis(imread(out / "pictures" / "風.png")[:750, :, :3], -1, 0)
    # The fast hilltop is in the middle, and its slow lee to the right.
    top, lee = np.nonzero(red > blue + 0.2)[1].mean(), np.nonzero(blue > red + 0.2)[1].mean()
    assert abs(top - 700) < 60 and lee > top + 100
    assert capfd.readouterr().err == ""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_a_window_without_a_display_is_refused(out):
    with pytest.raises(RunError, match="--screenshot"):
        view.show(out, 90, None, None)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a Linux without OSMesa")
def test_missing_opengl_gives_advice_and_no_crash(out, monkeypatch):
    if find_library("OSMesa"):
        pytest.skip("OSMesa is installed, so it cannot stand for a missing library")
    monkeypatch.setenv("VTK_DEFAULT_OPENGL_WINDOW", "vtkOSOpenGLRenderWindow")
    with pytest.raises(RunError, match="apt install libegl1"):
        view.show(out, 90, None, out / "a.png")


@pytest.mark.parametrize(
    ("direction", "speed", "name", "message"),
    [
        (45, None, "a.png", "45 was not solved. Choose from 0, 90, 180, 270"),
        (90, 7, "a.png", "7 was not solved. Choose from 10"),
        (360, None, "a.png", "the fields for 0° and 10 m/s are not here"),
        (90, None, "case.toml", "no picture's name"),
    ],
)
def test_what_cannot_be_shown_is_named(out, direction, speed, name, message):
    with pytest.raises(InputError, match=message):
        view.show(out, direction, speed, out / name)


def test_a_cut_flow_file_is_refused(out):
    path = write_flow(out, 90)
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(InputError, match="not a whole flow file"):
        view.show(out, 90, None, out / "a.png")


@pytest.mark.parametrize("most_columns", [200, 40])
def test_streamlines_cross_the_hill_with_the_wind(tmp_path, monkeypatch, most_columns):
    monkeypatch.setattr(view, "_MOST_COLUMNS", most_columns)
    field = view._read_field(write_flow(tmp_path, 270, cells=(65, 8, 47)))
    lines = streamlines(field._replace(corners=field.corners - [EAST, NORTH, 0]))
    assert lines.n_cells == 36
    for line in lines.cell:
        x, y, z = line.points.T
        assert np.ptp(y) < 1 and x[-1] - x[0] > 0.9 * SIDE
        assert (z > ground(x + EAST, y + NORTH)).all()
