"""`kazashio new`, from a chart and a current record."""

import shutil
import warnings
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import kazashio
from kazashio.cli import main
from kazashio.plan.prepare import prepare

FILES = {"bathymetry": "bed.asc", "currents": "adcp.csv", "layout": "rotors.csv"}
FILES["turbine"] = "curve.csv"


@pytest.fixture(autouse=True)
def strait(tmp_path, monkeypatch):
    for name in FILES.values():
        shutil.copy(files("kazashio.cases") / "strait" / name, tmp_path)
    monkeypatch.chdir(tmp_path)


def new(*options, **settings):
    """The case, and all that was said of it."""
    given = {option: FILES[option] for option in options or FILES}
    keys = {key.replace("__", "."): value for key, value in settings.items()}
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        kazashio.new("site", **given, settings=keys)
    return kazashio.load_case("site"), " ".join(str(each.message) for each in said)


def rewrite_chart(change, nodata=""):
    with Path("bed.asc").open() as file:
        header = "".join(next(file) for _ in range(5))
    levels = change(np.loadtxt("bed.asc", skiprows=5))
    np.savetxt("bed.asc", levels, "%g", header=header.strip() + nodata, comments="")


def test_four_files_give_a_net_yield_that_is_printed_first(capsys):
    assert main(["new", "site", *(f"--{key}={name}" for key, name in FILES.items())]) == 0
    said = capsys.readouterr().err
    assert "move it to where it stood" in said and "beyond the terrain's edge" not in said
    case = kazashio.load_case("site")
    assert case.inflow.headings == (73, 247) and case.tide.fit and case.points[0].height == 18
    coarse = ["domain.cells=[48,24,8]", "wakes.directions=[73,247]", "wakes.speeds=[1,2]"]
    assert main(["run", "site", "--ranks=1", *(f"--set={each}" for each in coarse)]) == 0
    assert "From yield.csv" in capsys.readouterr().out
    table = pd.read_csv("site/results/yield.csv")
    assert len(table) == 12 and 0.03 < table["wake_loss"].mean() < 0.3
    assert table["mean_speed"].to_numpy() == pytest.approx(1.51, rel=0.15)
    # The inflow's speed was chosen for the tides that carry the energy, of about 2.5 m/s.
    assert kazashio.open_results("site")["point_speed"][..., 0] == pytest.approx(2.5, rel=0.2)


def test_the_domain_holds_the_water_and_little_land():
    length, width = prepare(new()[0]).domain.layout.plan
    assert 5000 < length < 6400 and 1700 < width < 2600


@pytest.mark.parametrize("options", [("bathymetry",), tuple(FILES)])
def test_a_chart_of_depths_with_no_data_on_land_is_the_same_bed(options):
    expected = prepare(new(*options)[0]).domain
    shutil.rmtree("site")
    rewrite_chart(lambda level: np.where(level < 0, -level, -9999), "\nNODATA_value -9999")
    case, said = new(*options)
    assert "taken for depths" in said and "taken for land" in said
    found, x, y = prepare(case).domain, np.array([0.0, 0]), np.array([-100.0, 1500])
    assert found.cover.level_at(x, y) == pytest.approx([expected.cover.level_at(x, y)[0], 2])


def test_with_no_record_the_current_runs_along_the_channel():
    case, said = new("bathymetry", "turbine", turbines__height=15)
    assert case.inflow.headings == pytest.approx((70, 250), abs=5) and "With no record" in said
    assert case.turbines[0].height == 15 and case.climate is None


def test_a_record_of_signed_speeds_is_laid_along_the_channel():
    record = pd.read_csv("adcp.csv", comment="#")
    record.iloc[:, 1] *= np.where(record.pop("heading (deg)") < 180, 1, -1)
    record.to_csv("adcp.csv", index=False)
    case, _ = new("bathymetry", "currents")
    assert case.inflow.headings == pytest.approx((70, 250), abs=5)


def test_with_no_chart_the_bed_is_flat():
    case, _ = new("currents", "layout", "turbine", site__depth=40)
    assert case.site.terrain is None and prepare(case).domain.layout.height == 40


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--currents=adcp.csv"], "the water has no depth"),
        (["--bathymetry=absent.tif"], "absent.tif"),
        (["--bathymetry=bed.asc", "--currents=curve.csv"], "curve.csv"),
        (["--bathymetry=bed.asc", "--terrain=bed.asc"], "this is for wind"),
        (["--bathymetry=bed.asc", "--climate=adcp.csv"], "this is for wind"),
        (["--bathymetry=bed.asc", "--layout=rotors.csv"], "Add --turbine"),
        (["--bathymetry=bed.asc", "--set=tide.fit=true"], "Add --currents"),
        (["--bathymetry=bed.asc", "--set=site.water_level=-80"], "dry"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_nothing(tmp_path, capsys, options, message):
    assert main(["new", "site", *options]) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "site").exists()
