import importlib.util
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kazashio.errors import InputError
from kazashio.inputs.turbines.blade import (
    MAX_DRAG,
    Polar,
    full_circle,
    read_blade,
    read_polar,
)

ROOT = Path(__file__).parents[2]
XFOIL = """
       XFOIL         Version 6.99

 Calculated polar for: MADE UP

 1 1 Reynolds number fixed          Mach number fixed

 xtrf =   1.000 (top)        1.000 (bottom)
 Mach =   0.000     Re =     1.000 e 6     Ncrit =   9.000

   alpha    CL        CD       CDp       CM     Top Xtr  Bot Xtr
  ------ -------- --------- --------- -------- -------- --------
   0.000   0.4000   0.00700   0.00100  -0.1000   0.6000   0.4000
   8.000   1.2000   0.01200   0.00500  -0.0900   0.2000   1.0000
  15.000   1.5000   0.05000   0.04000  -0.0600   0.0200   1.0000
   0.000   0.4001   0.00700   0.00100  -0.1000   0.6000   0.4000
  -4.000  -0.0400   0.00800   0.00200  -0.1000   0.7000   0.0500
"""


@pytest.fixture(scope="module")
def design():
    spec = importlib.util.spec_from_file_location("design", ROOT / "benchmarks/blade_design.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize(
    "text",
    [
        "radius,chord,twist\n1,0.5,20\n4,0.25,2.5\n",
        "# radius and chord\nTwist [°];Radius [mm];chord_cm\n20;1000;50\n2,5;4000;25\n;;\n",
        "# r (m)  c (m)  twist (rad)\n1  0.5  0.34906585\n4  0.25  0.04363323\n",
        "radius,chord,twist,airfoil_name\nmm,cm,deg,\n1000,50,20,\n4000,25,2.5,\n",
        "radius（m）,chord,twist\n1,50 cm,20°\n4,25 cm,2.5°\n",
        "r_m,chord_m,pitch_deg\n1,0.5,20\n4,0.25,2.5\n",
        "r/R,radius,chord,twist\n0.25,1,0.5,20\n1,4,0.25,2.5\n",
    ],
)
def test_a_blade_in_any_layout(saved, text):
    blade = read_blade(saved(text))
    assert np.allclose([blade.radius, blade.chord, blade.twist], [[1, 4], [0.5, 0.25], [20, 2.5]])
    assert (blade.is_relative, blade.airfoils) == (False, ())


@pytest.mark.parametrize("sizes", ["r/R,c/R", "radius (r/R),chord (c/R)"])
def test_a_relative_blade_with_airfoils(saved, sizes):
    blade = read_blade(saved(f"{sizes},twist,airfoil\n0.2,0.1,20,NACA 4418\n1,0.05,2,S809\n"))
    assert (blade.is_relative, blade.airfoils) == (True, ("NACA 4418", "S809"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,0.5,20\n4,0.2,2", "no line names the columns"),
        ("radius,chord\n1,0.5\n4,0.2", "line 1: there is no column of twist"),
        ("radius,chord,twist\n1,0.5,20", "too few rows"),
        ("radius,chord,twist\n4,0.5,20\n1,0.2,2", "line 3: the radius does not increase"),
        ("radius,chord,twist\n1,x,20\n4,0.2,2", "line 2: 'x' is not a number under"),
        ("radius,chord,twist\n1,500,20\n4,200,2", "line 2: the chord is longer"),
        ("radius,chord,twist\n1,0,5,20\n4,0,2,2", "line 2: the cells do not match the 3 headings"),
        ("radius (in),chord,twist\n1,0.5,20\n4,0.2,2", "is not a known unit of radius"),
        ("radius,chord,twist\n#DIV/0!,1,9\n2,1,5\n4,1,2", "line 2: '#DIV/0!' is not a number"),
        ("r c twist foil\n1 1 9 NACA 4418\n4 1 2 NACA 4412", "line 2: the cells do not match"),
        ("r/R,chord (m),twist\n0.2,0.5,20\n1,0.2,2", "one is not"),
        ("r/R,c/R,twist\n1,0.5,20\n4,0.2,2", "line 3: r/R is over 1"),
        ("radius,chord,twist,airfoil\n1,0.5,20,A\n4,0.2,2,", "line 3: no airfoil"),
    ],
)
def test_bad_blades(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_blade(saved(text))


def test_an_xfoil_polar_is_sorted_and_extended(saved):
    polar = read_polar(saved(XFOIL))
    angles = [-180, -90, -4, 0, 15, 90, 180]
    assert np.interp(angles, polar.angle, polar.lift) == pytest.approx(
        [0, 0, -0.04, 0.4, 1.5, 0, 0]
    )
    drag = [0.007, MAX_DRAG, 0.008, 0.007, 0.05, MAX_DRAG, 0.007]
    assert np.interp(angles, polar.angle, polar.drag) == pytest.approx(drag)


def test_a_polar_keeps_the_reynolds_number_that_its_file_states(saved):
    aerodyn = (
        "! Cl and Cd by AOA\n  0.75  Re  ! in millions\n  -5  alpha0  ! of no lift\n"
        "  3  NumAlf  ! rows\n!  Alpha  Cl  Cd  Cm\n!  (deg)  (-)  (-)  (-)\n"
        "-1.0E+01\t-0.5\t0.02\t0\n0\t0.4\t0.01\t0\n12.0  1.4  0.03  0  ! stall\n"
    )
    polar = read_polar(saved(aerodyn))
    assert np.interp([-10, 0, 12], polar.angle, polar.lift) == pytest.approx([-0.5, 0.4, 1.4])
    assert (polar.reynolds, read_polar(saved(XFOIL)).reynolds) == (7.5e5, 1e6)
    assert read_polar(saved("angle,lift,drag\n0,0.4,0.01\n12,1.4,0.03")).reynolds is None


def test_viterna_carries_a_flat_plate_on_as_a_flat_plate():
    def plate(angle):
        sin, cos = np.sin(np.radians(angle)), np.cos(np.radians(angle))
        return MAX_DRAG * sin * cos, MAX_DRAG * sin**2

    angle = np.arange(-15.0, 16)
    polar = full_circle(angle, *plate(angle))
    forward = abs(polar.angle) <= 90
    assert np.allclose([polar.lift[forward], polar.drag[forward]], plate(polar.angle[forward]))


@given(st.floats(-180, 4), st.floats(5, 180))
def test_any_polar_spans_the_circle_and_keeps_its_rows(first, last):
    angle = np.linspace(first, last, 9)
    lift, drag = np.sin(np.radians(2 * angle + 8)), 0.01 + np.sin(np.radians(angle)) ** 2
    polar = full_circle(angle, lift, drag)
    assert (polar.angle[[0, -1]] == [-180, 180]).all()
    assert (np.diff(polar.angle) > 0).all()
    assert np.allclose(np.interp(angle, polar.angle, polar.lift), lift)
    assert (polar.drag > 0).all()
    assert abs(polar.lift).max() < 1.5


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,0.4,0.01\n0.2,1.4,0.03", "radians"),
        ("-5,0.01,-0.1\n10,0.03,1.4", "line 2: the drag is negative"),
        ("0,0.4,0.01\n10,1.4,0.03\n10,1.1,0.05", "line 4: this angle is listed twice"),
        ("0,0.4,0.01\n350,-0.5,0.03", "line 3: the angle is beyond"),
    ],
)
def test_bad_polars(saved, rows, message):
    with pytest.raises(InputError, match=message):
        read_polar(saved(f"alpha,Cl,Cd\n{rows}"))


def test_reading_a_blade_needs_no_pandas():
    source = "import sys, kazashio.inputs.turbines.blade; sys.exit('pandas' in sys.modules)"
    subprocess.run([sys.executable, "-c", source], check=True)


def test_an_ideal_rotor_reaches_the_betz_limit(design):
    angle = np.array([-30.0, 30.0])
    frictionless = Polar(angle, 2 * np.pi * np.radians(angle), np.zeros(2))
    blade = design.shaped(frictionless, np.linspace(0.02, 1, 200), 30, 1 / 3, attack=5)
    found = design.bem(blade, frictionless, 30, tip_loss=False)
    assert found == pytest.approx((8 / 9, 16 / 27), rel=0.005)


def test_the_bundled_blades_meet_their_designs(design):
    def coefficients(case, tip_speed_ratio):
        folder = ROOT / "cases" / case
        blade, polar = read_blade(folder / "blade.csv"), read_polar(folder / "naca4412.csv")
        return design.bem(blade, polar, tip_speed_ratio)

    assert coefficients("tidal-single", 13 / 3)[0] == pytest.approx(0.235, abs=0.001)
    assert coefficients("wind-lens", 4)[1] == pytest.approx(0.35, abs=0.001)
