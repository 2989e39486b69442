"""Climates by sector, and wind on a grid."""

import numpy as np
import pytest
from inputs.samples import TAB, WRG, WTG, era5, zipped

from kazashio.errors import InputError
from kazashio.inputs.climate.climate import read_climate

SHARES = np.array([[10, 0], [10, 10], [0, 30], [10, 30]])


@pytest.mark.parametrize(
    "text",
    [
        "speed from,N,E,S,W\n0,10,10,0,10\n2,0,10,30,30\n",
        "speed to;90;180;270;360;Total\n2;0,1;-;0,1;0,1;0,3\n4;0,1;0,3;0,3;;0,7\nTotal;;;;;1\n",
        "m/s,N,E,S,W\n0-2,100,100,0,100\n2+,0,100,300,300\n",
        "direction,speed from,hours\n0,0,1\n90,0,1\n270,0,1\n90,2,1\n180,2,3\n270,2,3\n",
        "sector,speed,frequency\n1,1,10\n1,3,0\n2,1,10\n2,3,10\n3,1,0\n3,3,30\n4,1,10\n4,3,30\n",
    ],
)
def test_histograms_by_sector(saved, text):
    read = read_climate(saved(text))
    assert (read.direction.tolist(), read.edges.tolist()) == ([0, 90, 180, 270], [0, 2, 4])
    assert read.frequency == pytest.approx(SHARES / 100)


def test_bins_across_with_each_sector_s_frequency(saved):
    text = "dir,freq,<2,2-4,>4\nN,25,100,0,0\nS,75,20,40,40\n"
    read = read_climate(saved(text))
    assert read.edges.tolist() == [0, 2, 4, 6]
    assert read.frequency == pytest.approx(np.array([[0.25, 0, 0], [0.15, 0.3, 0.3]]))


@pytest.mark.parametrize(
    "header",
    ["direction,A,k,frequency", "sector,Weibull A (m/s),Weibull k,f (%)", "dir,scale,shape,hours"],
)
def test_weibull_by_sector(saved, header):
    read = read_climate(saved(f"{header}\nS,8,2.5,75\nN,6,1.5,25\nE,0,0,0\n"))
    assert read.direction.tolist() == [0, 90, 180]
    assert (read.scale[[0, 2]].tolist(), read.shape[[0, 2]].tolist()) == ([6, 8], [1.5, 2.5])
    assert read.frequency.tolist() == [0.25, 0, 0.75] and read.scale.all()


def test_a_tab_file_s_factor_and_offset(saved):
    read = read_climate(saved(TAB))
    assert (read.direction.tolist(), read.edges.tolist()) == ([10, 100, 190, 280], [0, 2, 6])
    assert read.frequency == pytest.approx(SHARES / 100) and read.height == 40


@pytest.mark.parametrize("text", [WRG, WRG.partition("\n")[2]], ids=["wrg", "rsf"])
def test_a_resource_grid_gives_its_nearest_node(saved, text):
    read = read_climate(saved(text), at=(70, 5))
    assert (read.scale.tolist(), read.height) == ([8] * 4, 50)
    assert "[100, 0]" in read.warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "speed from,N,E,S,W\n0,50,20,30,60\n2,50,80,70,40\n",
            "frequencies of the sectors are unknown",
        ),
        ("speed from,N,E,S,W\n0,1,x,1,1\n2,1,1,1,1\n", "line 2: 'x' is not a frequency"),
        ("speed,hours\n0-1,5\n2-3,5\n", '"0-1" does not end where the next begins'),
        ("dir,speed from,hours\nN,0,1\nN,1,1\nN,1,1\n", "line 4: this sector and bin"),
        ("dir,A,k,freq\nN,2,20,50\nS,7,2,50\n", "line 2: A = 2 m/s with k = 20"),
        ("dir,A,k\nN,7,2\n", "no column of frequency"),
        (TAB[:-5], "line 6: this line does not fit"),
        (WRG, "map of 2 climates"),
        (WTG, "it contains a turbine"),
        (b"GRIB\0\0\0\2", "as NetCDF"),
        (
            "time,x,y,u,v\n" + "2024-01-01,0,0,1,1\n2024-01-01,1,0,1,1\n",
            "height of the wind is not stated",
        ),
    ],
)
def test_refusals(saved, text, words):
    with pytest.raises(InputError, match=words):
        read_climate(saved(text))


def assert_the_grid(grid, hours=2):
    assert (grid.x.tolist(), grid.y.tolist(), grid.height.tolist()) == (
        [4, 6, 8],
        [55, 56],
        [10, 100],
    )
    assert (grid.time == np.datetime64("2024-01-31") + np.arange(hours).astype("m8[h]")).all()
    assert grid.east[1, :, 0] == pytest.approx(np.array([[2, 3, 4], [4, 6, 8]]))
    assert grid.north[0, 1, :, 0] == pytest.approx([1, 2]) and grid.in_degrees


@pytest.mark.parametrize("classic", [True, False])
def test_era5(tmp_path, saved, classic):
    assert_the_grid(read_climate(era5(tmp_path / "era5.nc", classic=classic)))
    months = {f"{n}.nc": era5(tmp_path / "one.nc", 2 - 2 * n, classic).read_bytes() for n in (0, 1)}
    assert_the_grid(read_climate(saved(zipped(months))), hours=4)


def test_cf_netcdf_with_an_axis_of_height(tmp_path):
    import xarray

    axes = {"lon": [359.5, 0.5], "height": [80.0, 10.0], "lat": [50.0]}
    axes["time"] = np.array(["2024-01-31T00", "2024-01-31T06", "2024-01-31T12"], "M8[ns]")
    speed = np.ones((2, 2, 1, 3)) * np.reshape([8, 4], (2, 1, 1))
    speed[0, 0, 0, 1] = np.nan
    fields = {
        "ff": (list(axes), speed, {"standard_name": "wind_speed", "units": "knots"}),
        "dd": (list(axes), speed * 0 + 270, {"standard_name": "wind_from_direction"}),
    }
    xarray.Dataset(fields, axes).to_netcdf(tmp_path / "cf.nc", engine="h5netcdf")
    grid = read_climate(tmp_path / "cf.nc")
    assert grid.x.tolist() == [-0.5, 0.5] and "skipped 1 of 3 times" in grid.warnings[0]
    assert grid.east[0, :, 0, 0] == pytest.approx(np.array([4, 8]) * 1852 / 3600)


@pytest.mark.parametrize("wide", [True, False])
def test_a_grid_as_csv(saved, wide):
    nodes = [(f"2024-01-31 {h}:00", x, y) for h in (0, 1) for x in (8, 6, 4) for y in (55, 56)]
    if wide:
        rows = [f"{t},{x},{y},{x / 2},{y - 54},{x},{y - 54}" for t, x, y in nodes]
        header = "time,longitude,latitude,u10,v10,u100,v100"
    else:
        rows = [
            f"{t},{x},{y},{z},{x / n},{y - 54}" for t, x, y in nodes for z, n in ((10, 2), (100, 1))
        ]
        header = "time,lon,lat,height (m),u (m/s),v (m/s)"
    assert_the_grid(read_climate(saved("\n".join([header, *rows]))))
