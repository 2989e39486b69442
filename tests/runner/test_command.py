"""The installed command, as a user runs it."""

import fcntl
import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import xarray
from sites import CENTRE, command, hill_case, mpirun, point, round_hill, write_terrain

import kazashio

PARAVIEW = shutil.which("pvpython")


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    def off_centre(x, y):
        return round_hill(x - 300, y - 150)

    folder = tmp_path_factory.mktemp("command") / "風 site"
    case = hill_case(folder, directions=[30, 240], surface=off_centre)
    done = command("run", case)
    assert done.returncode == 0, done.stderr
    assert "\x1b" not in done.stdout
    return case


def test_the_contracts_files_and_columns(solved):
    out = solved / "results"
    assert sorted(file.suffix for file in (out / "flow").iterdir()) == [".h5"] * 2 + [".xdmf"] * 2
    columns = "name direction inflow_speed x y height speed speed_up ratio u v w k turning"
    assert list(pd.read_csv(out / "points.csv"))[:14] == columns.split()
    for row in json.loads((out / "summary.json").read_text())["directions"]:
        assert row["converged"] is True and row["iterations"] > 0 and row["seconds"] > 0


def test_xarray_finds_the_highest_speed_up_on_the_hilltop(solved):
    with xarray.open_dataset(solved / "results/results.h5", engine="h5netcdf") as results:
        mean = results.map_speed_up.mean(["direction", "inflow_speed"]).sel(height=10)
        peak = mean.isel(mean.argmax(...))
        assert np.hypot(peak.x - CENTRE[0] - 300, peak.y - CENTRE[1] - 150) < 60
        assert results.point_speed.units == "m s-1"
        assert results.point_ground.sel(point="lee") == pytest.approx(160, abs=0.1)


def test_pyvista_puts_the_fields_in_the_right_place(solved):
    import pyvista

    mesh = pyvista.read(next(solved.glob("results/flow/dir240*.xdmf")))
    ground = mesh.points.reshape(38, 15, 30, 3)[:, 0].reshape(-1, 3)
    top = ground[ground[:, 2].argmax()]
    assert np.hypot(top[0] - CENTRE[0] - 300, top[1] - CENTRE[1] - 150) < 50
    east, north, _ = mesh["velocity"].mean(axis=0)
    assert np.degrees(np.arctan2(east, north)) == pytest.approx(60, abs=0.5)
    assert mesh.compute_cell_sizes()["Volume"].min() > 0


@pytest.mark.skipif(PARAVIEW is None, reason="ParaView is not installed")
@pytest.mark.parametrize("reader", ["XDMFReader(FileNames=", "Xdmf3ReaderS(FileName="])
def test_paraview_opens_the_fields(solved, tmp_path, reader):
    flow = shutil.copytree(solved / "results/flow", tmp_path / "flow")
    script = (
        "from paraview.simple import *\n"
        f"source = {reader}[{str(next(flow.glob('*.xdmf')))!r}])\n"
        "source.UpdatePipeline()\n"
        "found = source.GetDataInformation()\n"
        "print(found.GetNumberOfCells(), *found.GetBounds(), source.CellData['k'].GetRange()[0])"
    )
    (tmp_path / "open.py").write_text(script)
    only_system = {"PATH": "/usr/bin:/bin"}
    done = subprocess.run([PARAVIEW, tmp_path / "open.py"], capture_output=True, env=only_system)
    assert done.returncode == 0, done.stderr.decode()
    cells, west, east, south, north, bottom, lid, least_k = map(float, done.stdout.split())
    assert cells == 37 * 29 * 14
    assert ((west + east) / 2, (south + north) / 2) == pytest.approx(CENTRE)
    assert (bottom, lid) == pytest.approx((100, 700), abs=0.5)
    assert least_k > 0


def test_only_what_changed_is_solved_again(solved, tmp_path):
    case = shutil.copytree(solved, tmp_path / "moved")
    assert "2 of 2 inflows are already solved" in command("run", case).stdout
    write_terrain(case / "hill.tif", round_hill)
    assert command("run", case, "--ranks=1").stdout.count("converged") == 2
    assert kazashio.open_results(case)["point_speed_up"][0, 0, 0] > 1.25
    assert not (case / "results/pending").exists()


def test_earlier_results_survive_a_failed_run(solved, tmp_path):
    case = shutil.copytree(solved, tmp_path / "case")
    before = {file: file.read_bytes() for file in case.glob("results/**/*.*") if file.is_file()}
    (case / "results/pending/flow/dir240.00_speed10.000.xdmf").mkdir(parents=True)
    done = command("run", case, "--ranks=1", "--set=site.roughness=0.1")
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert (case / "results/pending/flow/dir030.00_speed10.000.h5").exists()
    assert before == {file: file.read_bytes() for file in before}


def test_two_runs_cannot_write_to_one_folder(solved):
    with (solved / "results/.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with pytest.raises(kazashio.InputError, match="another run"):
            kazashio.run(solved)


def test_a_run_that_did_not_converge_says_so(tmp_path):
    done = command("run", hill_case(tmp_path), "--ranks=1", "--set=flow.max_iterations=8")
    assert "did not converge" in done.stdout
    summary = json.loads((tmp_path / "results/summary.json").read_text())
    assert summary["directions"][0]["converged"] is False
    assert any("converge" in warning for warning in summary["warnings"])
    assert done.returncode == 0 and "still drifting" in done.stdout and "still drif" in done.stderr


@pytest.mark.parametrize("launcher", [(), mpirun(2)], ids=["alone", "mpirun"])
def test_a_strict_run_fails_if_it_did_not_converge(tmp_path, launcher):
    words = "run", hill_case(tmp_path), "--strict", *["--ranks=1"] * (not launcher)
    done = command(*words, "--set=flow.max_iterations=8", launcher=launcher)
    assert done.returncode == 1 and done.stderr.count("error: The flow did not converge") == 1
    assert (tmp_path / "results/report.html").exists()


def test_a_strict_run_from_python_raises_only_if_it_did_not_converge(tmp_path):
    brief = kazashio.load_case(hill_case(tmp_path), {"flow.max_iterations": 8})
    with pytest.raises(kazashio.RunError, match="did not converge from 240°"):
        kazashio.run(brief, ranks=1, quiet=True, strict=True)
    assert kazashio.run(tmp_path, ranks=1, quiet=True, strict=True)["converged"].all()


def test_a_terrain_file_alone_gets_a_grid_and_sixteen_directions(tmp_path):
    write_terrain(tmp_path / "hill.tif", round_hill)
    (tmp_path / "case.toml").write_text('[site]\nterrain = "hill.tif"')
    done = command("check", tmp_path)
    assert "3200 × 3200 × 800 m in " in done.stdout and "an automatic grid" in done.stdout
    assert "16: 0, 22.5" in done.stdout
    assert "extended" in done.stderr


@pytest.mark.parametrize(
    ("extra", "overrides", "words"),
    [
        (point("far", 950, 950), {}, ['points "far"', "outside the domain", "3,359 m"]),
        (point("high", 0, 0, 580), {}, ['points "high"', "above the lid"]),
        ("", {"domain.cells": [40000, 40000, 64]}, ["domain.cells", "GB of memory"]),
        ("", {"domain.size": [2000, 2000, 50]}, ["domain.size", "relief"]),
        ("", {"domain.first_cell": 100}, ["domain.first_cell", "or less"]),
        ("", {"site.terrain": "absent.tif"}, ["absent.tif"]),
    ],
)
def test_refused_before_solving(tmp_path, extra, overrides, words):
    with pytest.raises(kazashio.InputError) as raised:
        kazashio.run(kazashio.load_case(hill_case(tmp_path, extra), overrides))
    assert all(word in str(raised.value) for word in words), raised.value
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("words", [["run"], ["run", "absent"], ["fly"], ["new", "x", "--from=y"]])
def test_bad_commands_get_status_2_and_one_line(tmp_path, words):
    done = command(*words, cwd=tmp_path)
    assert done.returncode == 2
    assert len(done.stderr.strip().splitlines()) == 1


def test_new_lists_copies_and_never_overwrites(tmp_path):
    assert "jacksboro" in command("new", "--list").stdout
    assert command("new", tmp_path / "mine").returncode == 0
    assert kazashio.check(tmp_path / "mine").facts
    with pytest.raises(kazashio.InputError, match="not empty"):
        kazashio.new(tmp_path / "mine")


def test_a_terminal_that_knows_only_ascii(tmp_path):
    done = command("check", hill_case(tmp_path), env={"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0 and "2000 ? 2000" in done.stdout
