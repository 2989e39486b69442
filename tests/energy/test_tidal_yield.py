"""The tidal yield's plain functions, against exact means."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kazashio import energy
from kazashio.energy.tidal.currents import degrees_apart
from kazashio.energy.tidal.response import TidalResponse
from kazashio.inputs.climate.record import Record
from kazashio.inputs.turbines.power_curve import PowerCurve

PHASE = 2 * np.pi * (np.arange(20_000) + 0.5) / 20_000
START = np.datetime64("2024-03-01T00:00", "s")


def sine(amplitude=2.0, heading=90.0):
    along = amplitude * np.cos(PHASE)
    fraction = np.full(PHASE.size, 1 / PHASE.size)
    return energy.Currents(
        abs(along), (heading + 180 * (along < 0)) % 360, fraction, flood_heading=heading
    )


def steady(speed, heading):
    return energy.Currents(np.array([speed]), np.array([heading]), np.ones(1))


def solved(headings, speeds, fraction=1.0, coefficient=100.0, cos_yaw=1.0):
    """One rotor that gives `coefficient` kW at 1 m/s. Arguments broadcast to [heading, speed]."""
    speed = np.ones((len(headings), 1)) * speeds
    ones = np.ones_like(speed)
    alone = 1000 * coefficient * (cos_yaw * speed) ** 3
    fields = (ones, fraction * ones, cos_yaw * ones, alone * np.power(fraction, 3), alone)
    by_point = (each[..., None] for each in fields)
    return TidalResponse(np.array(["T"]), np.array(headings, float), speed, *by_point)


def one_yield(currents, response, **operation):
    return energy.tidal_yield(currents, {"T": energy.TidalTurbine(**operation)}, response=response)[
        "T"
    ]


def ellipses(**by_name):
    """Each is amplitude, phase, heading and minor axis."""
    return energy.Constituents(tuple(by_name), *np.array(list(by_name.values()), float).T)


def record_of(constituents, days, minutes=30):
    time = START + np.arange(0, days * 1440, minutes).astype("timedelta64[m]")
    velocity = energy.predict_velocity(constituents, time)
    return Record(time, abs(velocity), (90 - np.angle(velocity, True)) % 360, convention="to")


@given(st.floats(0, 0.9), st.floats(1, 1.99))
def test_a_sine_between_cut_in_and_rated_speed(cut_in, rated):
    def cubes_from_the_peak(angle):
        return 8 * (np.sin(angle) - np.sin(angle) ** 3 / 3)

    full, running = np.arccos(rated / 2), np.arccos(cut_in / 2)
    cubes = rated**3 * full + cubes_from_the_peak(running) - cubes_from_the_peak(full)
    found = one_yield(sine(), solved([90, 270], [3]), cut_in=cut_in, rated_speed=rated)
    assert found.annual_energy_kwh == pytest.approx(8760 * 100 * cubes * 2 / np.pi, rel=2e-4)
    assert found.peak_power_kw == pytest.approx(100 * rated**3)
    assert found.mean_speed == pytest.approx(4 / np.pi)


def test_a_wake_on_the_flood_takes_nothing_from_the_ebb_even_off_the_axis():
    found = one_yield(sine(heading=100), solved([90, 270], [2], fraction=np.array([[0.8], [1]])))
    half = 8760 * 100 * 8 * 2 / (3 * np.pi)
    assert found.gross_energy_kwh == pytest.approx(2 * half)
    assert (found.flood_energy_kwh, found.ebb_energy_kwh) == pytest.approx((0.512 * half, half))


def test_wakes_are_linear_between_near_headings_across_north():
    response = solved([20, 170, 340], [2], fraction=np.array([[1], [0.1], [0.6]]))
    assert one_yield(steady(1, 350), response).waked_mean_speed == pytest.approx(0.7)
    assert one_yield(steady(1, 60), response).waked_mean_speed == pytest.approx(1)


@pytest.mark.parametrize(("speed", "coefficient"), [(0.5, 50), (1.5, 62.5), (3, 100), (4, 100)])
def test_the_power_coefficient_is_linear_between_speeds_and_level_beyond(speed, coefficient):
    response = solved([90], [3, 1], coefficient=np.array([100, 50]))
    found = one_yield(steady(speed, 90), response, efficiency=0.9)
    assert found.annual_energy_kwh == pytest.approx(8760 * 0.9 * coefficient * speed**3)


@pytest.mark.parametrize(
    ("speed", "operation", "power"),
    [
        (2.5, {}, 150),
        (2.5, {"rated_speed": 1.5}, 75),
        (2.5, {"cut_out": 1.9}, 0),
        (2.5, {"cut_in": 2.1}, 0),
        (4, {"rated_speed": 1.5}, 0),
    ],
)
def test_a_curve_is_read_at_the_speed_along_the_axis(speed, operation, power):
    curve = PowerCurve(np.array([1.0, 3]), np.array([0.0, 300]))
    found = one_yield(steady(speed, 90), solved([90], [2], cos_yaw=0.8), curve=curve, **operation)
    assert found.annual_energy_kwh == pytest.approx(8760 * power)


@given(st.lists(st.integers(0, 359), min_size=1, max_size=6, unique=True), st.floats(0, 360))
def test_the_weights_of_every_current_sum_to_one(headings, heading):
    weights = solved(headings, [2, 1, 3]).weights(steady(1.7, heading)).toarray()
    assert weights.min() >= 0
    assert weights @ np.tile([2, 1, 3], len(headings)) == pytest.approx(1.7)
    assert weights.sum() == pytest.approx(1)


@given(st.floats(0, 360), st.floats(-40, 40), st.floats(-60, 60))
def test_flood_and_ebb_need_not_be_opposite(flood, skew, guess):
    heading = np.array([flood, flood + 180 + skew]) % 360
    streams = energy.Currents(
        np.array([2.0, 1]), heading, np.full(2, 0.5), flood_heading=flood + guess
    ).streams
    assert degrees_apart([streams["flood"].heading, streams["ebb"].heading], heading).max() < 1e-6
    assert streams["flood"].energy_share == pytest.approx(8 / 9)


def test_the_solar_tide_keeps_to_the_clock():
    """S2 peaks at midnight plus 2 minutes for each degree of lag, and is at its left 3 h later."""
    time = START + np.array([60, 240, 420], "timedelta64[m]")
    velocity = energy.predict_velocity(ellipses(S2=(2, 30, 0, 0.5), Z0=(0.1, 0, 90, 0)), time)
    assert velocity == pytest.approx([0.1 + 2j, -0.4, 0.1 - 2j], abs=0.01)


def test_the_long_term_keeps_the_mean_square_and_a_year_follows_the_moon():
    both = energy.predicted_currents(ellipses(M2=(2, 0, 90, 0), S2=(0.7, 50, 90, 0)))
    assert both.share @ both.speed**2 == pytest.approx((4 + 0.49) / 2, rel=0.003)
    # M2 is 3.7% weak at the moon's major standstill, and as much too strong at the minor one.
    for year, factor in ((2025, 0.963), (2034, 1.037)):
        lunar = energy.predicted_currents(ellipses(M2=(1, 0, 90, 0)), year=year)
        assert lunar.speed.max() == pytest.approx(factor, abs=0.003)


def test_a_month_gives_back_its_constituents_and_so_the_year():
    true = ellipses(
        M2=(2, 40, 70, 0.2),
        S2=(0.7, 100, 70, 0),
        K2=(0.7 * 0.272, 100, 70, 0),
        N2=(0.3, 10, 70, 0),
        M4=(0.15, 200, 20, -0.05),
        Z0=(0.1, 0, 300, 0),
    )
    fitted = energy.fit_constituents(record_of(true, days=30))
    rows = [fitted.name.index(name) for name in true.name]
    for key, tolerance in (("amplitude", 0.003), ("minor", 0.003), ("phase", 1), ("heading", 1)):
        assert getattr(fitted, key)[rows] == pytest.approx(getattr(true, key), abs=tolerance)
    cubes = [energy.predicted_currents(each, year=2030).energy.sum() for each in (fitted, true)]
    assert cubes[0] == pytest.approx(cubes[1], rel=0.003)


def test_constituents_from_a_csv_with_inclinations_from_east(tmp_path):
    text = "Constituent;Major (cm/s);Minor (cm/s);Inclination;Phase\nm2;150;-10;30;45\nrho;1;0;0;0"
    (tmp_path / "tide.csv").write_text(text)
    read = energy.read_constituents(tmp_path / "tide.csv")
    assert read.name == ("M2", "RHO1")
    assert [read.amplitude[0], read.minor[0], read.heading[0], read.phase[0]] == [1.5, -0.1, 60, 45]


def test_a_fit_to_a_real_station_predicts_the_months_that_it_has_not_seen(data):
    record = energy.read_currents(data / "files/currents/s08010.json")
    seen = record.time < record.time[record.time.size // 2]
    halves = [
        Record(record.time[half], record.speed[half], record.direction[half], convention="to")
        for half in (seen, ~seen)
    ]
    unseen = energy.measured_currents(halves[1])
    measured = unseen.speed * np.exp(1j * np.radians(90 - unseen.heading))
    predicted = energy.predict_velocity(energy.fit_constituents(halves[0]), halves[1].time)
    assert unseen.share @ abs(predicted - measured) ** 2 < 0.1 * unseen.share @ unseen.speed**2
