import json

import numpy as np
import pytest
from rasterio import Affine

from kazashio.errors import InputError
from kazashio.inputs.inspect.inspect import inspect_file

SAMPLES = {
    "record": "time,speed,direction\n31/01/2024 23:00,4.5,270\n01/02/2024 00:00+01:00,7.5,\n"
    "01/02/2024 01:00,6,W\n",
    "histogram": "speed from,hours\n0,10\n4,10\n8,10\n",
    "rose": "direction;speed;frequency\nN;4,5;50\nS;7,5;50\n",
    "power_curve": "speed (m/s),power (W)\n3,0\n12,1500.5\n",
    "profile": "height speed k\n10 5 0.5\n20 6 0.5\n",
    "blade": "r/R,c/R,twist\n0.2,0.1,20\n0.6,0.08,9\n1,0.05,2\n",
    "polar": "alpha CL CD\n0 0.4 0.01\n15 1.5 0.05\n-4 0 0.02\n",
    "constituents": "name,amplitude (cm/s),phase\nm2,150,0\n",
    "terrain": "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\n1 2\n3 4.5\n",
}


@pytest.mark.parametrize(
    ("kind", "figures"),
    [
        ("record", {"records": 3, "usable_records": 3, "mean_speed": 6}),
        ("histogram", {"hours": 30, "mean_speed": 6}),
        ("rose", {"sectors": 2, "mean_speed": 6}),
        ("power_curve", {"max_power_kw": 1.5005}),
        ("profile", {"max_speed": 6}),
        ("blade", {"points": 3, "max_chord": 0.1}),
        ("polar", {"points": 3, "angle_of_max_lift": 15, "min_drag": 0.01}),
        ("constituents", {}),
        ("terrain", {"min": 1, "max": 4.5}),
    ],
)
def test_the_kind_is_detected_from_the_content(saved, kind, figures):
    description = json.loads(json.dumps(inspect_file(saved(SAMPLES[kind])), allow_nan=False))
    assert description["kind"] == kind
    assert {key: description[key] for key in figures} == pytest.approx(figures)


def test_jacksboro():
    description = inspect_file("sample:jacksboro")
    assert (description["min"], description["max"], description["warnings"]) == (236, 1076, [])


def test_settings_are_a_case_s_keys_with_or_without_their_table(saved):
    path = saved("stamp,A,B\n01/02/2024 0:00,10,90\n01/02/2024 1:00,20,90\n")
    settings = {
        "climate.time_column": "Stamp",
        "climate.speed_column": "A",
        "direction_column": "b",
        "speed_unit": "km/h",
        "date_order": "month-first",
    }
    description = inspect_file(path, settings)
    assert (description["start"], description["mean_speed"]) == (
        "2024-01-02T00:00:00",
        pytest.approx(15 / 3.6),
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"speed_units": "mph"}, 'Did you mean "speed_unit"'),
        ({"speed_unit": "furlongs"}, "speed_unit: 'furlongs' is not allowed here. It should be"),
        ({"encoding": "klingon"}, "not a known encoding"),
        ({"speed_column": "gust"}, 'no column "gust" among "time", "speed"'),
    ],
)
def test_bad_settings(saved, settings, words):
    with pytest.raises(InputError, match=words):
        inspect_file(saved(SAMPLES["record"]), settings)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("x,y,z\n0,0,1\n9,0,2\n0,9,3\n", "terrain"),
        ("x,y\n0,0\n900,0\n0,900\n", "layout"),
        ("x,y,hub height\n0,0,80\n900,0,80\n0,900,80\n", "layout"),
        ("id,x,y,height\n1,0,0,80\n2,900,0,80\n3,0,900,80\n", "layout"),
        ("z u k\n1 2 3\n2 3 3\n3 4 3\n", "profile"),
        ("ws,P,ct\n3,0,0.8\n4,9,0.8\n5,19,0.8\n", "power_curve"),
        ("time,ws,wd,RR,r,c\n2024-01-01,5,90,0,80,4\n", "record"),
        ("ws,ct\n3,0.8\n4,0.8\n", "thrust_curve"),
        ("sector,A,k,f\n0,7,2,25\n90,7,2,25\n180,7,2,25\n270,7,2,25\n", "weibull"),
        ("code,roughness (m)\n1,0.03\n", "roughness_table"),
    ],
)
def test_tables_that_look_alike(saved, text, kind):
    assert inspect_file(saved(text))["kind"] == kind


def test_points_in_an_unknown_unit_give_a_warning(saved):
    description = inspect_file(saved("x,y,z (ft NAVD88)\n0,0,1\n9,0,2\n0,9,3\n"))
    assert "terrain_unit" in description["warnings"][0]


def test_land_cover_is_distinguished_from_low_ground(geotiff):
    rows = np.indices((40, 40))[0]
    transform = Affine(10, 0, 5e5, 0, -10, 4.8e6)
    assert inspect_file(geotiff((rows + 1).astype("uint8"), transform))["kind"] == "terrain"
    unclear = inspect_file(geotiff((rows // 10 * 10 + 10).astype("uint8"), transform))
    assert "ESA WorldCover or CORINE" in unclear["warnings"][0]
    description = inspect_file(geotiff((rows // 8 * 10 + 30).astype("uint8"), transform))
    assert (description["scheme"], description["cells_by_class"]["30"]) == ("ESA WorldCover", 320)
