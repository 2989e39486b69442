import os
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.image import imread
from PIL import Image
from synthetic_results import (
    EAST,
    NORTH,
    PLACES,
    SIDE,
    SITE,
    add_building,
    ground,
    synthetic_results,
    turbine,
    write_case,
    write_flow,
)

from kazashio.errors import InputError, RunError
from kazashio.output.viewer import fields, meshes, view
from kazashio.output.viewer.scene import streamlines
from kazashio.output.viewer.view import Choice
from kazashio.results.store import new_stored_file, open_results, write_results


@pytest.fixture
def out(tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    case = write_case(tmp_path, SITE + PLACES + turbine("$x^$", 0, 900) + turbine("風車", 0, -900))
    write_results(synthetic_results(case), tmp_path / "results.h5")
    write_flow(tmp_path, 90)
    return tmp_path


@pytest.fixture(scope="module")
def opengl():
    """Skip where PyVista, with none of our code, cannot draw without a display. It may crash."""
    draw = "import pyvista; pyvista.Sphere().plot(off_screen=True, screenshot=True)"
    env = {name: value for name, value in os.environ.items() if not name.endswith("DISPLAY")}
    if subprocess.run([sys.executable, "-c", draw], env=env, capture_output=True).returncode:
        pytest.skip("this machine has no OpenGL that draws without a display")


def test_a_screenshot_needs_no_display(opengl, out, capfd):
    view.show(out, Choice(90), out / "pictures" / "風.png")
    red, _, blue = np.moveaxis(imread(out / "pictures" / "風.png")[:750, :, :3], -1, 0)
    # The fast hilltop is in the middle, and its slow lee to the right.
    top, lee = np.nonzero(red > blue + 0.2)[1].mean(), np.nonzero(blue > red + 0.2)[1].mean()
    assert abs(top - 700) < 60 and lee > top + 100
    assert capfd.readouterr().err == ""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_a_window_without_a_display_is_refused(out):
    with pytest.raises(RunError, match="--screenshot"):
        view.show(out, Choice(90), None)


@pytest.mark.skipif(sys.platform != "linux", reason="it hides a library from Linux's loader")
def test_missing_opengl_gives_advice_and_no_crash(out, monkeypatch):
    for ending in ("", ".6", ".8"):  # empty files hide OSMesa where it is installed
        (out / f"libOSMesa.so{ending}").touch()
    monkeypatch.setenv("LD_LIBRARY_PATH", str(out), prepend=os.pathsep)
    monkeypatch.setenv("VTK_DEFAULT_OPENGL_WINDOW", "vtkOSOpenGLRenderWindow")
    with pytest.raises(RunError, match="apt install libegl1"):
        view.show(out, Choice(90), out / "a.png")


@pytest.mark.parametrize(
    ("choice", "name", "message"),
    [
        (Choice(45), "a.png", "45 was not solved. Choose from 0, 90, 180, 270"),
        (Choice(90, 7), "a.png", "7 was not solved. Choose from 10"),
        (Choice(360), "a.png", "the fields for 0° and 10 m/s are not here"),
        (Choice(90), "case.toml", "not an image file name"),
        (Choice(90, nest=1), "a.png", "there is no nest 1"),
        (Choice(90, height=5000), "a.png", "between 0 and 1000 m"),
    ],
)
def test_what_cannot_be_shown_is_named(out, choice, name, message):
    with pytest.raises(InputError, match=message):
        view.show(out, choice, out / name)


def test_a_cut_flow_file_is_refused(out):
    path = write_flow(out, 90)
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(InputError, match="not a whole flow file"):
        view.show(out, Choice(90), out / "a.png")


@pytest.mark.parametrize("most_columns", [60_000, 1000])
def test_streamlines_cross_the_hill_with_the_wind(tmp_path, monkeypatch, most_columns):
    monkeypatch.setattr(fields, "MAX_COLUMNS", most_columns)
    field = fields.read_field(write_flow(tmp_path, 270, cells=(65, 8, 47)))
    lines = streamlines(field._replace(corners=field.corners - [EAST, NORTH, 0]))
    assert lines.n_cells == 36
    for line in lines.cell:
        x, y, z = line.points.T
        assert np.ptp(y) < 1 and x[-1] - x[0] > 0.9 * SIDE
        assert (z > ground(x + EAST, y + NORTH)).all()


def test_a_steady_flow_has_no_animation(out):
    with pytest.raises(InputError, match="Only an LES can be animated"):
        view.show(out, Choice(90), animation=out / "a.gif")


def test_an_animation_follows_a_gust_across_the_picture(opengl, out):
    folder = out / "snapshots" / "dir090.00_speed10.000"
    folder.mkdir(parents=True)
    corners, velocity = fields.read_field(write_flow(out, 90))
    with new_stored_file(folder / "points.h5") as file:
        file["points"] = corners
    for number in (1, 2, 3):
        with new_stored_file(folder / f"{number:04d}.h5") as file:
            file["velocity"], file.attrs["time"] = velocity, number
            file["velocity"][8 * number - 2 : 8 * number + 2] *= 2
    view.show(out, Choice(90), animation=out / "a.gif")
    gusts = []
    with Image.open(out / "a.gif") as gif:
        for frame in range(gif.n_frames):
            gif.seek(frame)
            red, green, blue = np.moveaxis(np.array(gif.convert("RGB"), int)[:500], -1, 0)
            gusts.append(np.nonzero((red > blue + 80) & (green > blue + 80))[1].mean())
    assert len(gusts) == 3 and (np.diff(gusts) > 100).all()


def test_a_slice_follows_the_ground_and_leaves_out_closed_cells(tmp_path):
    corners, velocity = fields.read_field(write_flow(tmp_path, 270))
    level = sum(corners[i : i + 32, :, j : j + 24, 2] for i in (0, 1) for j in (0, 1)) / 4
    velocity[..., 0], velocity[..., 1] = (level[:, 1:] + level[:, :-1]) / 2 - level[:, :1], 0
    velocity[3, :, 5] = 0
    speed = fields.speed_at(fields.Field(corners, velocity), 80)
    assert np.argwhere(np.isnan(speed)).tolist() == [[3, 5]]
    np.testing.assert_allclose(speed[np.isfinite(speed)], 80, rtol=1e-5)


def test_a_nest_takes_the_place_of_its_parent_s_ground(tmp_path):
    parent = fields.read_ground(write_flow(tmp_path, 30, (8, 2, 8)))
    nest = fields.read_ground(write_flow(tmp_path, 30, (10, 2, 10), SIDE / 2, "_nest1"))
    parent[..., 2] = nest[..., 2] = 0
    surface = meshes.ground([parent, nest], np.array([EAST, NORTH, 0]))
    assert surface.area == pytest.approx(SIDE**2, rel=0.04)  # 1.25 times that, were both whole


def test_a_building_has_a_roof_and_walls_down_to_the_ground(out):
    results = open_results(out)
    add_building(results, 2000, 2000, side=40, top=130)
    solid = meshes.buildings(results, np.array([EAST, NORTH, 0]))
    assert solid.area == pytest.approx(40 * 40 + 4 * 40 * 30)
