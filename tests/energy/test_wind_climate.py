import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic_results import CLIMATE, place, record_csv, turbine, write_case

from kazashio import InputError, energy
from kazashio.energy.wind.model import prepare
from kazashio.inputs.climate.wind_grid import WindGrid, components
from kazashio.results.store import Results

ALONE = place("points", "mast", 0, 0, 25) + turbine("T1")


def days_from(start, count):
    return np.datetime64(start, "s") + np.arange(count) * np.timedelta64(1, "D")


def windy_winter(time):
    return 6 + 3 * np.cos(2 * np.pi * (time - time[0]) / np.timedelta64(365, "D"))


def seasonal_record(time):
    return record_csv(time, windy_winter(time), np.arange(time.size) % 360)


@given(st.floats(3, 12), st.floats(1.2, 4))
def test_the_fit_recovers_a_weibull_distribution(mean, shape):
    climate = energy.weibull_climate(mean, shape=shape)
    wind = energy.wind_from(climate)
    found = energy.fit_weibull(wind.speed, share=wind.share)
    assert found == pytest.approx((climate.scale[0], shape), rel=5e-3)


def test_the_fit_keeps_the_energy_of_a_wind_that_is_not_weibull():
    random = np.random.default_rng(1)
    speed = np.concatenate([np.zeros(2000), random.gamma(6, 1.3, 6000), random.uniform(0, 4, 900)])
    wind = energy.Wind(speed, random.uniform(0, 170, speed.size), np.full(speed.size, 1 / 8900))
    rose = energy.fit_weibull_rose(wind)
    fitted = energy.wind_from(rose)
    assert np.isnan(rose.scale[8]) and rose.frequency[8] == 0
    assert fitted.share @ fitted.speed**3 == pytest.approx(np.mean(speed**3), rel=1e-4)
    scale, shape = energy.fit_weibull(speed)
    above = np.exp(-((speed.mean() / scale) ** shape))
    assert above == pytest.approx(np.mean(speed > speed.mean()))


def test_binning_does_not_take_a_logger_s_rounding_for_wind():
    speed = np.round(8 * np.random.default_rng(2).weibull(2, 50_000) * 2) / 2
    wind = energy.Wind(speed, np.full(speed.size, 15.0), np.full(speed.size, 1 / speed.size))
    binned = energy.bin_wind(wind)
    assert energy.wind_from(binned).mean_speed == pytest.approx(speed.mean(), rel=1e-3)
    assert binned.frequency.sum(axis=1)[:2] == pytest.approx([0.5, 0.5])


def test_a_histogram_by_sector_keeps_each_sector_s_own_speeds():
    frequency = np.array([[0.25, 0], [0, 0], [0, 0.75], [0, 0]])
    climate = energy.SectorHistogram(90.0 * np.arange(4), np.array([4.0, 6, 10]), frequency)
    ratios = energy.SpeedRatios(np.array([315.0, 45, 135, 225]), np.array([2.0, 2, 1, 1]))
    found = energy.annual_yield(energy.wind_from(climate), None, ratios=ratios)
    assert found.mean_speed == pytest.approx(0.25 * 10 + 0.75 * 8)


def test_a_lone_sector_is_the_whole_circle():
    climate = energy.SectorHistogram(np.zeros(1), np.array([4.0, 6]), np.ones((1, 1)))
    ratios = energy.SpeedRatios(np.array([0.0, 180]), np.array([1.0, 2]))
    found = energy.annual_yield(energy.wind_from(climate), None, ratios=ratios)
    assert found.mean_speed == pytest.approx(7.5)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: energy.Rose(np.array([0.0, 180]), np.full(2, 5.0), np.full(2, 0.4)), "80.0%"),
        (lambda: energy.Rose(np.zeros(1), np.array([-5.0]), np.ones(1)), "impossible"),
        (lambda: energy.Histogram(np.array([0.0, 2, 1]), np.ones(2)), "1 follows 2"),
        (lambda: energy.Histogram(np.array([0.0, 2]), np.zeros(1)), "whole time"),
        (lambda: energy.weibull_climate(-3), "mean_speed: -3 is impossible"),
        (lambda: energy.Machine(energy.PowerCurve(np.array([3.0, 2]), np.ones(2))), "not in order"),
    ],
)
def test_the_plain_functions_refuse_impossible_input(make, message):
    with pytest.raises(InputError, match=message):
        energy.wind_from(make())


def of_seasons(prepared):
    """These records are daily, to be small, which draws a warning of its own."""
    return [each for each in prepared.warnings if "time step is 1 day" not in each]


@pytest.mark.parametrize("key", ["", "balance_months = false\n"])
def test_a_second_winter_does_not_raise_the_mean(tmp_path, key):
    time = days_from("2021-01-01", 365 + 90)
    case = write_case(tmp_path, CLIMATE + key + ALONE, seasonal_record(time))
    prepared = prepare(case)
    found = prepared.run(Results()).summary["climate"]["mean_speed"]
    assert found == pytest.approx(windy_winter(time).mean() if key else 6, abs=0.001)
    assert ["some months more" in each for each in of_seasons(prepared)] == [True] * (not key)


@pytest.mark.parametrize(
    ("start", "days", "warning"),
    [
        ("2021-03-01", 275, "misses a season: it has little or no data for December to February"),
        ("2021-08-01", 334, "has a gap: it has little or no data for July."),
        ("2021-01-01", 361, None),
    ],
)
def test_a_missing_season_is_named(tmp_path, start, days, warning):
    time = days_from(start, days)
    case = write_case(tmp_path, CLIMATE + ALONE, seasonal_record(time))
    assert [warning in each for each in of_seasons(prepare(case))] == [True] * bool(warning)


def test_a_record_by_points_of_the_compass_keeps_them_as_its_sectors(tmp_path):
    record = record_csv(days_from("2021-01-01", 32), 5.0, 22.5 * (np.arange(32) % 16))
    output = prepare(write_case(tmp_path, CLIMATE + ALONE, record)).run(Results())
    np.testing.assert_allclose(output.tables["wind_climate"]["frequency"], [1 / 16] * 16)


def sheared_grid(heights, exponent=0.25):
    """The speed rises by 1 m/s a degree eastwards and by 2 northwards."""
    x, y = np.array([130.0, 131]), np.array([33.0, 34])
    speed = (5 + (x - 130) + 2 * (y[:, None] - 33)) * np.ones((2, len(heights), 1, 1))
    speed *= (np.array(heights)[:, None, None] / 10) ** exponent
    east, north = components(speed, np.array(250.0))
    return WindGrid(days_from("2021-01-01", 2), np.array(heights, float), x, y, east, north)


@pytest.mark.parametrize(
    ("heights", "height", "method", "exponent"),
    [
        ((10, 300, 500), 20, "surface", 1 / 7),
        ((10, 300, 500), 20, "levels", 0.25),
        ((10, 300, 500), 20, None, 1 / 7),
        ((10, 100), 60, None, 0.25),
        ((10, 50, 100, 200), 240, None, 0.25),
        ((10,), 60, None, 1 / 7),
    ],
)
def test_a_grid_is_carried_to_a_place_and_a_height(heights, height, method, exponent):
    record = energy.record_from_grid(sheared_grid(heights), (130.25, 33.5), height, method=method)
    np.testing.assert_allclose(record.speed, 6.25 * (height / 10) ** exponent)
    np.testing.assert_allclose(record.direction, 250)


def test_a_wild_exponent_is_not_carried_beyond_the_levels():
    grid = sheared_grid((300, 500), exponent=-0.5)
    low, middle = (
        energy.record_from_grid(grid, (130, 33), z, method="levels").speed[0] for z in (20, 400)
    )
    assert middle == pytest.approx(5 * 40**-0.5)
    assert low == pytest.approx(5 * 30**-0.5 * 15**0.2)


@pytest.mark.parametrize(
    ("heights", "keys", "message"),
    [
        ((10,), {"at": (129, 33)}, "outside the wind grid"),
        ((10,), {"at": (130, 33), "method": "levels"}, "needs two levels"),
        ((10, 100), {"at": (130, 33), "levels": (10, 80)}, "Choose among 10, 100"),
    ],
)
def test_a_grid_that_cannot_serve_is_refused(heights, keys, message):
    with pytest.raises(InputError, match=message):
        energy.record_from_grid(sheared_grid(heights), height=20, **keys)


@pytest.mark.parametrize("reduction", ["", 'reduce_to = "histogram"\n', 'reduce_to = "weibull"\n'])
def test_a_mean_speed_alone_is_rayleigh(tmp_path, reduction):
    climate = '[climate]\nat = "mast"\nmean_speed = 6\n' + reduction
    output = prepare(write_case(tmp_path, climate + ALONE)).run(Results())
    rose = energy.wind_from(energy.Rose(np.zeros(1), np.array([6.0]), np.ones(1)))
    curve = energy.read_power_curve(tmp_path / "curve.csv")
    assert output.summary["yield"]["annual_energy_kwh"] == pytest.approx(
        energy.annual_yield(rose, curve).annual_energy_kwh, rel=5e-3 if reduction else 1e-6
    )
    assert set(output.tables) == {"yield", "wind_climate"}
