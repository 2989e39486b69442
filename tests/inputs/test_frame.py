import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS, Transformer

from kazashio.errors import InputError
from kazashio.inputs.terrain.terrain import open_terrain


def frame(crs, centre):
    return open_terrain(None, crs, centre).frame


def test_flat_ground_with_no_system_is_in_local_metres():
    terrain = open_terrain(None, None, None)
    assert (terrain.frame.crs, terrain.frame.centre, terrain.frame.north) == ("", (0, 0), 0)
    assert terrain.frame.place([3, 4]) == (3, 4)
    assert terrain.frame.lonlat(0, 0) is None
    assert (terrain.bounds, terrain.files) == (None, ())
    ground = terrain.window((10, 20), 95, 10)
    assert (ground.x0, ground.y0, ground.values.shape) == (-90, -80, (21, 21))
    assert ground.known.all() and not ground.values.any()


@given(st.floats(-179.9, 179.9), st.floats(-75, 75))
def test_north_is_the_convergence_of_the_meridians(longitude, latitude):
    site = frame("EPSG:4326", (longitude, latitude))
    from_meridian = np.radians((longitude + 180) % 6 - 3)
    convergence = np.degrees(np.arctan(np.tan(from_meridian) * np.sin(np.radians(latitude))))
    assert site.north == pytest.approx(-convergence, abs=1e-3)
    assert site.lonlat(*site.centre) == pytest.approx((longitude, latitude), abs=1e-8)
    assert site.place((longitude, latitude)) == site.centre == site.place(site.centre)


@pytest.mark.parametrize(
    ("own", "lonlat", "working"),
    [
        (32612, (-113, 43.4), 32612),
        (27700, (-7.38, 57.19), 27700),
        (6677, (139.7, 35.2), 6677),  # Japan's plane system, whose axes are listed north first
        (4326, (151.2, -33.9), 32756),
        (3857, (7.5, 43.8), 32632),
        (3857, (9.4, 0.0), 32632),  # true to scale on its sphere, but not on the Earth
        (2229, (-118.2, 34.1), 32611),  # US feet
        (32612, (-99, 20), 32614),  # far outside its zone
    ],
)
def test_a_system_is_kept_only_where_it_is_true_to_scale(own, lonlat, working):
    centre = Transformer.from_crs(4326, own, always_xy=True).transform(*lonlat)
    site = frame(f"EPSG:{own}", centre)
    assert CRS(site.crs).to_epsg() == working
    assert site.place(centre) == site.centre
    assert site.lonlat(*site.centre) == pytest.approx(lonlat, abs=1e-6)


def test_lonlat_keeps_the_shape_of_arrays():
    site = frame("EPSG:32612", (500000, 0))
    longitude, latitude = site.lonlat(np.full((2, 3), 500000), 0)
    assert longitude == pytest.approx(np.full((2, 3), -111))
    assert latitude.shape == (2, 3)


def test_a_frame_arrives_without_the_map_libraries():
    code = (
        "import pickle, sys; import kazashio.inputs.terrain.raster;"
        "print(pickle.load(sys.stdin.buffer).place((1, 2)),{'pyproj', 'rasterio'} & {*sys.modules})"
    )
    sent = pickle.dumps(frame("EPSG:32612", (336200, 4806800)))
    done = subprocess.run([sys.executable, "-c", code], input=sent, capture_output=True, check=True)
    assert done.stdout.strip() == b"(1.0, 2.0) set()"


@pytest.mark.parametrize(
    ("crs", "centre", "words"),
    [
        ("UTM please", None, "site.crs"),
        ("EPSG:5703", None, "site.crs"),  # heights only
        ("EPSG:4326", (35.2, 139.7), "longitude, latitude"),
        ("EPSG:4326", (336200, 4806800), "longitude, latitude"),
    ],
)
def test_refusals(crs, centre, words):
    with pytest.raises(InputError, match=words):
        frame(crs, centre)
