"""From the curve to the net energy: operation, air, losses, uncertainty, months and sectors."""

import numpy as np
import pytest
from synthetic_results import (
    CLIMATE,
    PLACES,
    SITE,
    place,
    record_csv,
    synthetic_results,
    turbine,
    write_case,
)

from kazashio import InputError, energy
from kazashio.energy.wind.model import prepare
from kazashio.results.store import Results

ALONE = CLIMATE + place("points", "mast", 0, 0, 25) + turbine("T1")
HOURS = np.datetime64("2021-01-31T22", "s") + 3600 * np.arange(4)
SPEEDS = np.array([0, 3, 8, 12, 20, 20.01, 25])
CURVE = energy.PowerCurve(SPEEDS, np.array([-0.1, -0.1, 30, 90, 90, 0, 0]))


def findings_of(folder, text, speed=6.0, **more):
    return prepare(write_case(folder, text, record_csv(HOURS, speed, **more))).run(Results())


@pytest.mark.parametrize(
    ("keys", "power"),
    [
        ({}, [-0.1, 5.92, 90, 0, 0]),
        ({"cut_in": 5, "cut_out": 15}, [-0.1, 0, 0, 0, 0]),
        ({"cut_in": 5, "standby_kw": 0.3}, [-0.3, -0.3, 90, -0.3, -0.3]),
    ],
)
def test_a_turbine_stands_still_outside_its_speeds(keys, power):
    found = energy.Machine(CURVE, **keys).power_kw(np.array([1, 4, 16, 22, 30.0]))
    np.testing.assert_allclose(found, power)


def test_a_short_curve_is_held_up_to_the_cut_out(tmp_path):
    operations = '[[operation]]\nstandby_kw = 2\n[[operation]]\nturbines = ["T2"]\ncut_out = 25\n'
    table = findings_of(tmp_path, ALONE + turbine("T2") + operations, 22.0).tables["yield"]
    np.testing.assert_allclose(table["annual_energy_kwh"] / 8760, [-2, 90])


@pytest.mark.parametrize(("metres", "density"), [(0, 1.2250), (1000, 1.1116), (3000, 0.9091)])
def test_the_standard_atmosphere(metres, density):
    assert energy.air_density(metres) == pytest.approx(density, abs=1e-4)


def test_thin_air_delays_the_rating_but_not_the_stop():
    speed, density = np.array([10, 16, 20.5]), 1.225 * 0.9**3
    pitch, stall = (energy.Machine(CURVE, regulation=each) for each in ("pitch", "stall"))
    np.testing.assert_allclose(pitch.power_kw(speed, density=density), [45, 90, 0])
    np.testing.assert_allclose(
        stall.power_kw(speed, density=density), np.array([60, 90, 0]) * 0.9**3
    )


def test_the_maker_s_tables_are_followed(data):
    curve = energy.read_power_curve(data / "files" / "turbines" / "Vestas V112-3.0 MW.wtg")
    thin, next_up = curve.by_density[:2]
    machine = energy.Machine(curve)
    np.testing.assert_allclose(machine.power_kw(thin.speed, density=thin.density), thin.power_kw)
    between = machine.power_kw(thin.speed, density=(thin.density + next_up.density) / 2)
    np.testing.assert_allclose(between, (thin.power_kw + next_up.power_kw) / 2)


def test_a_record_s_own_air_goes_with_its_own_wind(tmp_path):
    speed, celsius = np.array([5.0, 5, 11, 11]), np.array([30, 30, -10, -10])
    logged = {"temperature (C)": celsius, "pressure (hPa)": 900}
    table = findings_of(tmp_path, ALONE + "[air]\n", speed, **logged).tables["yield"]
    density = 90_000 / (287.053 * (273.15 + celsius))
    power = 10 * (speed * np.cbrt(density / 1.225) - 3)
    assert table["annual_energy_kwh"][0] == pytest.approx(8760 * power.mean())
    plain = findings_of(tmp_path, ALONE, speed, **logged).tables["yield"]
    assert plain["annual_energy_kwh"][0] == pytest.approx(8760 * 50)


def test_the_air_thins_up_the_hill_on_the_map_as_at_the_turbines(tmp_path):
    case = write_case(tmp_path, SITE + CLIMATE + PLACES + "[air]\n")
    results = synthetic_results(case)
    output = prepare(case).run(results)
    table, levels = output.tables["yield"], results["point_ground"][1:] + 25
    np.testing.assert_allclose(table["air_density"], [energy.air_density(z) for z in levels])
    on_map = output.variables["map_annual_energy"].values[0][[12, 13], [12, 14]]
    np.testing.assert_allclose(on_map, table["gross_energy_kwh"], rtol=1e-3)


def test_losses_multiply_and_uncertainties_add_in_squares(tmp_path):
    stated = (
        "[losses]\navailability = 0.1\nelectrical = 0.05\n"
        "[uncertainties]\nmeasurement = 0.03\nlong_term = 0.04\npower_curve = 0.075\n"
    )
    total = findings_of(tmp_path, ALONE + turbine("T2") + stated).summary["yield"]
    net = 2 * 8760 * 30 * 0.9 * 0.95
    assert total["gross_energy_kwh"] == pytest.approx(2 * 8760 * 30)
    assert total["annual_energy_kwh"] == total["p50_kwh"] == pytest.approx(net)
    # At 6 m/s, 5% of the speed is 10% of this curve's power; with 7.5% that makes 12.5%.
    assert total["p90_kwh"] == pytest.approx(net * (1 - 1.28155 * 0.125), rel=1e-5)


def test_months_and_sectors_sum_to_the_year(tmp_path):
    wind = {"speed": np.array([4.0, 4, 8, 12]), "direction": [350, 100, 100, 10]}
    tables = findings_of(tmp_path, ALONE + "[losses]\nother = 0.2\n", **wind).tables
    quarter = 8760 / 4 * 0.8
    months, sectors = tables["yield_by_month"], tables["yield_by_sector"].set_index("direction")
    np.testing.assert_allclose(months["energy_kwh"], quarter * np.array([20, 140, *[0] * 10]))
    np.testing.assert_allclose(sectors["energy_kwh"][[0, 90]], quarter * np.array([100, 60]))
    assert sectors["energy_kwh"].sum() == pytest.approx(tables["yield"]["net_energy_kwh"][0])
    np.testing.assert_allclose(tables["wind_climate"]["mean_speed"][[0, 3]], [8, 6])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ALONE + "[losses]\navailability = 3\n", r"losses\.availability.*Write 3% as 0\.03"),
        (ALONE + "[losses]\nother = -0.1\n", r"losses\.other"),
        (ALONE + "[operation]\ncut_in = 9\ncut_out = 8\n", "start at 9 m/s and stop at 8"),
        (ALONE + '[operation]\nturbines = ["t1"]\n', 'Did you mean "T1"'),
        (ALONE + "[air]\ntemperature = 288\n", r"air\.temperature"),
        (ALONE.replace("[climate]", "[climate]\nmean_speed = 5"), "either them or the file"),
        (turbine("T1") + "[air]\n", "needs a wind climate"),
        (ALONE + '[flow]\nfluid = "sea"\n[air]\n', r"use a \[tide\]"),
    ],
)
def test_bad_input_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        findings_of(tmp_path, text)


def test_an_edited_record_is_read_again(tmp_path):
    means = [findings_of(tmp_path, ALONE, v).summary["climate"]["mean_speed"] for v in (5.0, 7.0)]
    assert means == [5, 7]
