"""Gridded wind: what CF's attributes say of heights, times, places and axes."""

import numpy as np
import pyproj
import pytest
import xarray

from kazashio.errors import InputError
from kazashio.inputs.climate.climate import read_climate

DIMS = "time", "y", "x"
DEGREES = {
    "x": ("x", [7.0, 9], {"units": "degrees_east"}),
    "y": ("y", [54.0, 56], {"units": "degrees_north"}),
}
LAMBERT = pyproj.CRS("+proj=lcc +lat_1=40 +lat_2=60 +lat_0=50 +lon_0=-30 +datum=WGS84")
ROTATED = pyproj.CRS.from_cf(
    {
        "grid_mapping_name": "rotated_latitude_longitude",
        "grid_north_pole_latitude": 39.0,
        "grid_north_pole_longitude": 150.0,
    }
)


def field(value, **attributes):
    return DIMS, np.broadcast_to(value, (2, 2, 2)).astype(float), {"units": "m s-1"} | attributes


@pytest.fixture
def grid(tmp_path):
    def read(variables, axes=DEGREES, since="hours since 2024-01-31", first=0, **calendar):
        time = "time", [first, first + 1], {"units": since} | calendar
        dataset = xarray.Dataset(variables, {"time": time} | axes)
        dataset.to_netcdf(tmp_path / "wind.nc", engine="h5netcdf")
        return read_climate(tmp_path / "wind.nc")

    return read


def test_each_variable_has_the_height_that_it_names(grid):
    found = grid(
        {
            "uas": field(6, standard_name="eastward_wind", coordinates="height_0"),
            "vas": field(0, standard_name="northward_wind", coordinates="height_0"),
            "tas": field(280, units="K", coordinates="height"),
            "height": ((), 2.0, {"units": "m"}),
            "height_0": ((), 10.0, {"units": "m"}),
        }
    )
    assert found.height.tolist() == [10] and not found.warnings


def test_the_neutral_wind_the_geopotential_and_pressure_levels_are_left_out(grid):
    others = {"u10n": field(9), "v10n": field(0), "z": field(900, units="m**2 s**-2")}
    aloft = {
        name: field(40, long_name="wind at 250 mbar pressure surface") for name in ("U250", "V250")
    }
    found = grid(others | aloft | {"u10": field(6), "v10": field(0)})
    assert found.height.tolist() == [10] and (found.east == 6).all()
    assert '"U250"' in found.warnings[0]
    with pytest.raises(InputError, match="not on pressure levels"):
        grid(aloft)


@pytest.mark.parametrize(
    ("since", "first", "calendar"),
    [
        ("hours since 1-1-1 00:00:0.0", 17_522_904, "standard"),
        ("days since 1990-01-01", 3650, "noleap"),
    ],
)
def test_old_epochs_and_models_calendars(grid, since, first, calendar):
    found = grid({"u10": field(6), "v10": field(0)}, since=since, first=first, calendar=calendar)
    assert found.time[0] == np.datetime64("2000-01-01")


@pytest.mark.parametrize("crs", [LAMBERT, ROTATED], ids=["Lambert", "rotated pole"])
@pytest.mark.parametrize("has_mapping", [True, False])
def test_wind_along_a_model_s_grid_is_turned_to_true_north(grid, crs, has_mapping):
    to_grid = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    (x, y), step = to_grid.transform(8, 55), 0.02 if crs.is_geographic else 2000
    columns, rows = x + step * np.array([-1, 1]), y + step * np.array([-1, 1])
    winds = {
        name: field(value, standard_name=f"{axis}_wind", grid_mapping="crs")
        for name, value, axis in (("u10", 6, "x"), ("v10", 0, "y"))
    }
    if has_mapping:
        unit = {"units": "degrees" if crs.is_geographic else "m"}
        axes = {"x": ("x", columns, unit), "y": ("y", rows, unit), "crs": ((), 0, crs.to_cf())}
    else:
        lonlat = to_grid.transform(*np.meshgrid(columns, rows), direction="INVERSE")
        axes = {name: (DIMS[1:], one) for name, one in zip(("lon", "lat"), lonlat, strict=True)}
    found = grid(winds, axes)
    upwind = to_grid.transform(x - step / 100, y, direction="INVERSE")
    bearing = pyproj.Geod(ellps="WGS84").inv(8, 55, *upwind)[0] % 360
    assert abs(bearing - 270) > 20 and found.holds(*found.locate(8, 55))
    assert found.at(*found.locate(8, 55))[1] == pytest.approx(bearing, abs=0.3)


@pytest.mark.parametrize("first", [0, -180])
def test_a_grid_round_the_globe_holds_every_longitude(grid, first):
    axes = DEGREES | {"x": ("x", first + np.arange(4) * 90.0, {"units": "degrees_east"})}
    east = DIMS, np.broadcast_to([2.0, 0, 0, 6], (2, 2, 4))
    found = grid({"u10": east, "v10": (DIMS, 0 * east[1])}, axes)
    assert all(found.holds(longitude, 55) for longitude in range(-180, 360, 5))
    assert found.at(first - 45, 55)[0] == pytest.approx(4)


@pytest.mark.parametrize(
    "attributes", [{"valid_range": [-60.0, 60]}, {"valid_max": 60.0}, {"ancillary_variables": "qc"}]
)
def test_values_that_are_out_of_range_or_flagged_are_left_out(grid, attributes):
    by_time = np.reshape([0, 1], (2, 1, 1))
    flags = field(
        1 + 3 * by_time, units="1", flag_values=[1, 4], flag_meanings="good_data bad_data"
    )
    found = grid({"u10": field(6 + 74 * by_time, **attributes), "v10": field(0), "qc": flags})
    assert found.time.size == 1 and (found.east == 6).all()


def test_maxima_are_not_taken_for_means_in_silence(grid):
    found = grid({"u10": field(6, cell_methods="time: maximum"), "v10": field(0)})
    assert "maximum in each time step" in found.warnings[0]


def test_beside_merra_2_s_metres_a_bare_number_is_a_pressure_level(grid):
    assert grid({name: field(6) for name in ("U50M", "V50M", "U500", "V500")}).height == [50]
