"""Turbine files beyond the plain power curve, and layouts."""

import math

import numpy as np
import pytest
from inputs.samples import WINDIO, WTG

from kazashio.case.reading import CurveReading
from kazashio.errors import InputError
from kazashio.inputs.turbines.layout import read_layout
from kazashio.inputs.turbines.power_curve import read_power_curve, read_thrust_curve


def test_a_wtg_file_s_densities_and_cut_outs(saved):
    curve = read_power_curve(saved(WTG))
    assert (curve.speed.tolist(), curve.power_kw.tolist()) == ([4, 13, 20], [10, 100, 100])
    assert (curve.diameter, curve.density, curve.thrust_coefficient[1]) == (20, 1.225, 0.4)
    assert [(one.density, one.power_kw[1]) for one in curve.by_density] == [
        (1.1, 90),
        (1.225, 100),
        (1.3, 110),
    ]
    thin = read_power_curve(saved(WTG, "utf-16"), reading={"curve_density": 1.12})
    assert thin.power_kw[1] == 90 and "for 1.1 kg/m³" in thin.warnings[0]


def test_windio_keeps_the_points_of_both_curves(saved):
    curve = read_power_curve(saved(WINDIO))
    assert (curve.speed.tolist(), curve.power_kw.tolist()) == ([3, 8, 13, 25], [0, 50, 100, 100])
    assert curve.thrust_coefficient[:2].tolist() == [0.9, 0.6]


@pytest.mark.parametrize(
    ("text", "diameter", "density"),
    [
        ("speed,Cp\n1,0.4\n3,0.4\n", 10, 1025),
        ("speed,Cp (%)\n1,40\n20,40\n", 10, 1.225),
        ("diameter: 10\ncurves:\n  speeds: [1, 9]\n  power: [0.4, 0.4]\n", None, 1025),
        (
            "rotor_diameter: 10\nperformance:\n  Cp_curve:\n    Cp_values: [0.4, 0.4]\n"
            "    Cp_wind_speeds: [1, 7]\n",
            None,
            1.225,
        ),
    ],
)
def test_coefficients_become_a_cubic_curve(saved, text, diameter, density):
    curve = read_power_curve(saved(text), diameter=diameter)
    expected = 0.5 * density * math.pi * 25 * 0.4 * 2**3 / 1000
    assert np.interp(2, curve.speed, curve.power_kw) == pytest.approx(expected, rel=1e-3)
    assert "curve_density" in curve.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "speed,thrust coefficient\n4,0.8\n12,0.4\n",
        "ws;P;C_T\n3;0;\n4;5;0,8\n12;9;0,4\n",
        "Wind Speed [m/s],Power [kW],Thrust [kN],Ct [-]\n12,9,700,0.4\n4,5,90,0.8\n",
        "power_thrust_table:\n  wind_speed: [4, 12]\n  power: [5, 9]\n"
        "  thrust_coefficient: [0.8, 0.4]\n",
        "performance:\n  Ct_curve: {Ct_values: [0.8, 0.4], Ct_wind_speeds: [4, 12]}\n",
    ],
)
def test_thrust_needs_no_power(saved, text):
    speed, thrust = read_thrust_curve(saved(text))
    assert (speed.tolist(), thrust.tolist()) == ([4, 12], [0.8, 0.4])


def test_keys_override_a_curve_s_columns_and_numbers(saved):
    keys = CurveReading(power_column="mode 1", power_unit="W", decimal_mark=",")
    curve = read_power_curve(saved("v;mode 0;mode 1\n3;0;0\n12;2.000;1.500\n"), reading=keys)
    assert curve.power_kw.tolist() == [0, 1.5]


@pytest.mark.parametrize(
    ("read", "text", "words"),
    [
        (read_power_curve, "speed,Cp\n1,0.4\n3,0.4\n", "Set the turbine's diameter"),
        (read_power_curve, WTG[:300], "not valid XML"),
        (read_power_curve, WINDIO.replace("[0, ", "["), "not one value for each"),
        (read_power_curve, "performance:\n  rated_power: 5\n", "it gives no power"),
        (read_thrust_curve, "speed,power\n1,0\n3,9\n", "no thrust coefficients"),
        (read_thrust_curve, "speed,thrust\n1,90\n3,700\n", "not a coefficient"),
        (read_layout, "name,x\nA,1\n", "no column of y"),
        (
            read_layout,
            "lon,lat\n35,139\n",
            "line 2: 35 and 139 are not a valid longitude and latitude",
        ),
        (read_layout, "name,x,y\nA,1,2\nA,3,4\n", "line 3: .* name of the one in line 2"),
        (read_layout, "name,x,y\nA,1,2\nB,1,2\n", "position of the one in line 2"),
        (read_layout, "x,y,height\n1,2,tall\n", "'tall' is not a valid turbine height"),
        (read_layout, "x;y\n336,200;480,680\n", "Set decimal_mark"),
    ],
)
def test_refusals(saved, read, text, words):
    with pytest.raises(InputError, match=words):
        read(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y,hub height (m),diameter\n#1,336200,4806800.5,80,90\n=1+1,336900,4806000,,\n",
        "Farm\n\nWTG;Northing;Easting;HH;D\n#1;4.806.800,5;336.200;80;90\n=1+1;4806000;336900\n",
        'ID,E,N,Height (cm),Diameter\n#1,"336,200","4,806,800.5",8000,90\n=1+1,336900,4806000',
    ],
)
def test_layouts(saved, text):
    layout = read_layout(saved(text))
    assert [row[:5] for row in layout.rows] == [
        ("#1", 336200, 4806800.5, 80, 90),
        ("=1+1", 336900, 4806000, None, None),
    ]
    assert not layout.in_degrees and not layout.warnings


def test_a_layout_in_degrees_names_the_columns_that_it_leaves(saved):
    layout = read_layout(saved("Latitude,Longitude,x,y,z,owner\n35.125,139.750,5,6,310,me\n"))
    assert layout.in_degrees and layout.rows[0][:5] == (None, 139.75, 35.125, None, None)
    assert '"x", "y", "z", "owner"' in layout.warnings[0]


def test_names_in_a_code_page_give_a_warning_until_it_is_given(saved):
    path = saved("name,x,y\n풍차,1,2\n", "cp949")
    assert "set encoding" in read_layout(path).warnings[0]
    layout = read_layout(path, CurveReading(encoding="cp949"))
    assert (layout.rows[0].name, layout.warnings) == ("풍차", ())
