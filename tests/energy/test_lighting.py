from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic_results import (
    CLIMATE,
    ROSE,
    SITE,
    place,
    record_csv,
    speed_up,
    synthetic_results,
    write_case,
)

from kazashio import InputError, load_case
from kazashio.energy import Lamp, Spells, lamp_nights, light_lamp, rotor_power_w, smallest_battery
from kazashio.energy.lighting.model import prepare
from kazashio.energy.lighting.nights import sunsets
from kazashio.energy.lighting.section import present

KURIHAMA = 139.72, 35.22
DAYS = 30
TIME = np.datetime64("2003-03-01", "s") + 3600 * np.arange(24 * DAYS + 6)
NIGHTS = lamp_nights(TIME, *KURIHAMA, utc_offset=9)
SIMPLE = Lamp(rule="simple")

lamps = st.builds(
    Lamp,
    battery_wh=st.sampled_from([0, 1e-9, 5, 80, 1200]),
    rule=st.sampled_from(["latched", "simple"]),
    controller_w=st.floats(0, 3),
    charge_efficiency=st.floats(0.3, 1),
    cut_off=st.floats(0, 0.9),
    initial_charge=st.floats(0, 1),
    relight_w=st.none() | st.floats(0, 300),
)


def steady(watts):
    return np.full(TIME.size, float(watts))


def gusty(seed):
    weather = np.random.default_rng(seed).weibull(1.5, TIME.size // 6)
    return rotor_power_w(np.repeat(3 * weather * (weather > 0.3), 6))


@given(lamps, st.integers(0, 999))
def test_energy_is_conserved(lamp, seed):
    power = gusty(seed)
    done = light_lamp(lamp, power, NIGHTS)
    assert done.generated == pytest.approx(power.sum())
    assert done.used + done.stored + done.lost + done.spilled == pytest.approx(
        power.sum(), abs=1e-8
    )
    assert min(done.used, done.lost, done.spilled) >= 0
    assert -1e-9 <= lamp.initial_charge * lamp.battery_wh + done.stored <= lamp.battery_wh + 1e-9
    by_controller = done.used - lamp.lamp_w * done.lit_hours.sum()
    assert -1e-8 <= by_controller <= lamp.controller_w * TIME.size + 1e-8


@given(lamps, st.integers(0, 999))
def test_the_record_s_step_does_not_matter(lamp, seed):
    power, coarse = gusty(seed), lamp_nights(TIME[::6], *KURIHAMA, utc_offset=9)
    hours = light_lamp(lamp, power[::6], coarse).lit_hours
    np.testing.assert_allclose(hours, light_lamp(lamp, power, NIGHTS).lit_hours, atol=1e-6)


@pytest.mark.parametrize("rule", ["latched", "simple"])
def test_the_switching_agrees_with_small_fixed_steps(rule):
    lamp, power = Lamp(battery_wh=150, rule=rule), gusty(1)
    charge, latched, lit = 150.0, False, 0.0
    for watts, hours, night in zip(power[NIGHTS.row], NIGHTS.hours, NIGHTS.night, strict=True):
        for _ in range(60):
            latched |= rule == "latched" and night >= 0 and charge <= 75
            latched &= watts < 12 and charge < 150
            burns = night >= 0 and charge > 75 and not latched
            surplus = watts - 0.2 - 12 * burns
            charge = min(charge + min(surplus, 0.8 * surplus) * hours / 60, 150)
            lit += burns * hours / 60
    assert 60 < lit < 170
    assert light_lamp(lamp, power, NIGHTS).lit_hours.sum() == pytest.approx(lit, rel=3e-3)


@pytest.mark.parametrize("lamp", [Lamp(), SIMPLE])
def test_a_dead_calm_lights_seven_nights_and_most_of_the_eighth(lamp):
    done = light_lamp(lamp, steady(0), NIGHTS)
    # Sunset on 8 March is at 17:42. By then the controller has had 185.7 h, and the lamp 42 h.
    eighth = (600 - 0.2 * 185.7 - 12 * 42) / 12.2
    np.testing.assert_allclose(done.lit_hours, [6] * 7 + [eighth] + [0] * 22, atol=1e-3)
    assert (done.availability, done.whole_nights) == (8 / DAYS, 7 / DAYS)


def test_a_steady_wind_of_5_m_s_lights_every_night_and_spills_the_rest():
    done = light_lamp(Lamp(), rotor_power_w(steady(5)), NIGHTS)
    assert done.lit_hours.sum() == pytest.approx(6 * DAYS) and done.availability == 1
    assert done.spilled == pytest.approx(13.3 * TIME.size - 12 * 6 * DAYS)


def test_a_light_wind_lights_what_it_pays_for_or_nothing_once_latched():
    simple, latched = (
        light_lamp(Lamp(rule=rule, initial_charge=0.5), steady(2.2), NIGHTS).lit_hours
        for rule in ("simple", "latched")
    )
    # 1.6 W are stored while the lamp is off and 10 W drawn while it is on.
    np.testing.assert_allclose(simple[1:], 24 * 1.6 / 11.6, rtol=1e-3)
    # The first night's cut-off holds until 600 Wh are stored, which takes 375 h: past 15 sunsets.
    assert not latched[1:16].any() and latched[17] == pytest.approx(6)


def test_a_gust_releases_the_latch():
    power = steady(2.2)
    power[24 * 5 + 12] = 12
    hours = light_lamp(Lamp(initial_charge=0.5), power, NIGHTS).lit_hours
    assert hours[4] == 0 and hours[5] == pytest.approx(6)


@pytest.mark.parametrize(("watts", "fraction"), [(12.19, 0), (12.2, 1)])
def test_with_no_battery_the_turbine_must_carry_the_load(watts, fraction):
    assert light_lamp(replace(SIMPLE, battery_wh=0), steady(watts), NIGHTS).lit_share == fraction


def test_the_smallest_battery_holds_one_night_s_shortfall():
    found = smallest_battery(SIMPLE, steady(6.2), NIGHTS, 1, by="lit_share")
    assert 72 <= found <= 72 * 1.01  # 6 W for 6 h, in the upper half
    assert smallest_battery(SIMPLE, steady(20), NIGHTS, 1) == 0


@pytest.mark.parametrize("by", ["whole_nights", "lit_share", "availability"])
def test_the_smallest_battery_just_meets_its_mark(by):
    found = smallest_battery(Lamp(), gusty(3), NIGHTS, 0.9, by=by)
    less, enough = (
        getattr(light_lamp(Lamp(battery_wh=f * found), gusty(3), NIGHTS), by) for f in (0.98, 1)
    )
    assert less < 0.9 <= enough


def test_no_battery_makes_up_for_no_wind():
    year = lamp_nights(TIME[0] + 86_400 * np.arange(100), *KURIHAMA)
    assert np.isnan(smallest_battery(Lamp(), np.zeros(100), year, 0.9))


@given(st.floats(-180, 180), st.floats(-55, 55))
def test_sunsets_follow_the_hour_angle_at_the_solstice(longitude, latitude):
    (found,) = sunsets(np.array(["2021-06-21"], "datetime64[D]"), longitude, latitude)
    phi, declination = np.radians([latitude, 23.44])
    cosine = np.sin(np.radians(-0.833)) - np.sin(phi) * np.sin(declination)
    angle = np.degrees(np.arccos(cosine / (np.cos(phi) * np.cos(declination))))
    minutes = (found - np.datetime64("2021-06-21")) / np.timedelta64(1, "m")
    expected = 720 + 4 * (angle - longitude) + 1.8  # the sun is 1.8 minutes late on that day
    assert (minutes - expected + 720) % 1440 - 720 == pytest.approx(0, abs=1.5)


def test_the_polar_night_is_lit_and_the_midnight_sun_is_not():
    winter, summer = sunsets(np.array(["2021-12-21", "2021-06-21"], "datetime64[D]"), 15, 78)
    assert str(winter).startswith("2021-12-21T10:5") and np.isnat(summer)


def test_a_gap_is_left_out_of_the_nights_and_of_the_battery():
    kept = np.delete(TIME, np.s_[24 * 3 : 24 * 13])
    done = light_lamp(Lamp(), np.zeros(kept.size), lamp_nights(kept, *KURIHAMA, utc_offset=9))
    assert (done.lit_hours.size, done.availability) == (20, 8 / 20)


def test_spells_are_counted_by_length_and_ended_by_gaps():
    lengths = [6, 7, 24, 25, 241, 10]
    speed = np.repeat([4.9, 5] * 3, lengths)
    time = TIME[: speed.size].copy()
    time[-4:] += 10**6
    table = Spells(time).count(speed)
    assert table["hours"].tolist() == [6, 24, 0, 241, 10, 7, 25, 0]
    assert table["count"].tolist() == [1, 1, 0, 1, 2, 1, 1, 0]


def lit_case(folder, keys="", clock="location = [139.72, 35.22]\nutc_offset = 9\n", climate=None):
    points = {"mast": (-1000, -500), "lee": (800, 0), "top": (0, 0)}
    text = SITE + CLIMATE + clock + "".join(place("points", n, *at, 5) for n, at in points.items())
    return write_case(folder, text + "[lighting]\n" + keys, climate or record_csv(TIME, 3.0))


def test_each_pole_has_its_own_wind_and_the_central_turbine_the_best(tmp_path):
    case = lit_case(tmp_path, "wanted_availability = 1\n[lighting.central]\nbatteries_wh = [500]")
    results = synthetic_results(case)
    output = prepare(case).run(results)
    mast, *poles = (speed_up(270, *point.at) for point in case.points)
    table = output.tables["lighting"].query("rule == 'latched'")
    speed = 3 * np.array(poles) / mast
    np.testing.assert_allclose(table["generated_kwh"], 0.108 * speed**3 * TIME.size / 1000)
    assert table["availability"].iloc[0] < 0.5 and table["availability"].iloc[1] == 1
    central = output.summary["lighting"]["central"]
    assert central["at"] == "top" and central["load_w"] == pytest.approx(24.4)
    assert central["mean_speed"] == pytest.approx(speed[1] * 2 ** (1 / 7), rel=2e-3)
    assert output.tables["lighting_central"]["battery_wh"].tolist() == [0, 500] * 2
    assert set(output.tables["lighting_by_month"]["month"]) == {3}
    assert "initial charge of their batteries" in output.warnings[0]
    assert "2 lamps light" in present(output, results).headline


def test_the_bundled_case_says_that_its_wind_is_made_up():
    case = load_case(Path(__file__).parents[2] / "cases" / "kurihama")
    assert case.climate.file.read_text().startswith("# SYNTHETIC")
    prepared = prepare(case)
    assert "365 nights" in prepared.lines[0] and not prepared.warnings


def test_a_record_with_no_time_zone_gives_a_warning(tmp_path):
    (warning,) = prepare(lit_case(tmp_path, clock="location = [139.72, 35.22]\n")).warnings
    assert "UTC+9" in warning and "climate.utc_offset" in warning


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"keys": "efficiency = 25"}, "Betz"),
        ({"keys": "battery_wh = -1"}, r"lighting\.battery_wh"),
        ({"keys": "wanted_availability = 95"}, "Write 95% as 0.95"),
        ({"keys": 'poles = ["Top"]'}, 'Did you mean "top"'),
        ({"keys": 'power_curve = "curve.csv"\nswept_area = 2'}, "replaces this key"),
        ({"climate": ROSE}, "has no times"),
        ({"climate": record_csv(TIME[:5], 3.0)}, "no evening"),
        ({"clock": "location = [35.22, 139.72]\n"}, r"\[longitude, latitude\]"),
    ],
)
def test_bad_input_is_named(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        prepare(lit_case(tmp_path, **keys))
