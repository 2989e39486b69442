import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from kazashio.energy import (
    Histogram,
    Machine,
    PowerCurve,
    Record,
    Rose,
    SpeedRatios,
    Wind,
    annual_yield,
    read_climate,
    read_power_curve,
    weibull_climate,
    wind_from,
    yield_map,
)

CURVE = PowerCurve(np.array([3.0, 8, 12, 20]), np.array([1.0, 30, 90, 90]))
SIXTEEN = 22.5 * np.arange(16)
seeds = st.integers(0, 2**32 - 1)


def steady(speed, direction=0.0):
    return Wind(np.array([speed]), np.array([direction]), np.ones(1))


def record(minutes, speed):
    time = np.datetime64("2024-01-01", "s") + 60 * np.asarray(minutes)
    return Record(time, np.asarray(speed, float), np.zeros(len(time)))


def random_wind(random, rows=3000):
    speed, direction = 7 * random.weibull(2, rows), random.uniform(0, 360, rows)
    return Wind(speed, direction, np.full(rows, 1 / rows))


@pytest.mark.parametrize("ratio", [1 - 1e-6, 1, 1 + 1e-6])
def test_the_ito_histogram_gives_the_published_energy(data, ratio):
    file = data / "published" / "ito_speed_histogram.csv"
    histogram = read_climate(file)
    curve = Machine(read_power_curve(file), bin_edges=histogram.edges)
    ratios = SpeedRatios(SIXTEEN, np.full(16, ratio))
    energy = annual_yield(wind_from(histogram), curve, ratios=ratios).annual_energy_kwh
    assert round(energy) == 64_316
    assert round(100 * energy / (90 * 8760), 1) == 8.2


def test_the_ito_rose_has_the_published_mean(data):
    rose = read_climate(data / "published" / "ito_wind_rose.csv")
    assert round(wind_from(rose).mean_speed, 1) == 3.8


@pytest.mark.parametrize(("speed", "kw"), [(2.99, 0), (3, 1), (10, 60), (20, 90), (20.01, 0)])
def test_power_is_linear_between_rows_and_zero_outside(speed, kw):
    assert annual_yield(steady(speed), CURVE).annual_energy_kwh == pytest.approx(8760 * kw)


@given(st.floats(2.5, 14), st.floats(1, 5), st.floats(0.7, 1.8))
def test_weibull_yield_agrees_with_quadrature(mean, shape, ratio):
    climate = weibull_climate(mean, shape=shape)
    scale = ratio * climate.scale[0]

    def power_density(v):
        density = shape / scale * (v / scale) ** (shape - 1) * np.exp(-((v / scale) ** shape))
        return density * np.interp(v, CURVE.speed, CURVE.power_kw)

    found = annual_yield(
        wind_from(climate), CURVE, ratios=SpeedRatios(np.zeros(1), np.array([ratio]))
    )
    exact = 8760 * quad(power_density, 3, 20, points=[8, 12])[0]
    assert found.annual_energy_kwh == pytest.approx(exact, rel=1e-3, abs=0.5)
    assert found.mean_speed == pytest.approx(mean * ratio, rel=1e-5)


@given(st.floats(2, 14), st.floats(0.6, 1.8))
def test_rayleigh_yield_agrees_with_quadrature(mean, ratio):
    def power_density(v, hub=mean * ratio):
        density = np.pi * v / (2 * hub**2) * np.exp(-np.pi * v**2 / (4 * hub**2))
        return density * np.interp(v, CURVE.speed, CURVE.power_kw)

    wind = wind_from(Rose(np.array([90.0]), np.array([mean]), np.ones(1)))
    found = annual_yield(wind, CURVE, ratios=SpeedRatios(np.zeros(1), np.array([ratio])))
    exact = 8760 * quad(power_density, 3, 20, points=[8, 12])[0]
    assert found.annual_energy_kwh == pytest.approx(exact, rel=1e-3, abs=0.5)
    assert found.mean_speed == pytest.approx(mean * ratio, rel=1e-5)


def test_a_sector_is_spread_over_its_width():
    wind = wind_from(Rose(SIXTEEN, np.full(16, 5.0), np.eye(16)[0]))
    only_north = SpeedRatios(SIXTEEN, np.eye(16)[0])
    assert annual_yield(wind, None, ratios=only_north).mean_speed == pytest.approx(5 * 3 / 4)


def test_a_histogram_is_scaled_to_a_year_and_weights_directions_equally():
    wind = wind_from(Histogram(np.array([8.0, 10]), np.array([100.0])))
    ratios = SpeedRatios(np.array([0.0, 10, 200]), np.array([1.0, 1.5, 0.1]))
    found = annual_yield(wind, CURVE, ratios=ratios)
    assert found.mean_speed == pytest.approx(9 * 2.6 / 3)
    assert found.annual_energy_kwh == pytest.approx(8760 * (45 + 90 + 0) / 3)


def test_the_lower_edge_rule_goes_on_above_the_last_bin():
    curve = Machine(CURVE, bin_edges=np.array([0.0, 2, 4]))
    power = [annual_yield(steady(v), curve).annual_energy_kwh / 8760 for v in (3.9, 11.9, 21, 22)]
    assert power == pytest.approx([0, 60, 90, 0])


def test_the_storm_before_a_gap_does_not_blow_through_it():
    minutes = np.append(np.arange(0, 500, 10), np.arange(90_000, 90_500, 10))
    speed = np.where(minutes == 490, 25, 5)
    assert wind_from(record(minutes, speed)).mean_speed == pytest.approx(5.2)


def test_fast_logging_does_not_outweigh_slow():
    minutes = np.append(np.arange(0, 60_000, 10), np.arange(60_000, 120_000, 60))
    speed = np.where(minutes < 60_000, 4, 8)
    assert wind_from(record(minutes, speed)).mean_speed == pytest.approx(6, rel=1e-3)


def test_extra_reports_in_storms_do_not_raise_the_mean():
    every = np.arange(0, 240 * 600, 10)
    speed = 5 + 10 * np.sin(np.pi * every / 14_400) ** 20
    kept = (every % 60 == 0) | (speed > 8)
    found = wind_from(record(every[kept], speed[kept])).mean_speed
    assert found == pytest.approx(speed.mean(), rel=2e-3)


@given(seeds)
def test_outages_leave_the_plain_mean(seed):
    random = np.random.default_rng(seed)
    steps = np.full(400, 10)
    steps[20::20] *= random.integers(2, 1000, 19)
    speed = random.uniform(0, 20, 400)
    assert wind_from(record(steps.cumsum(), speed)).mean_speed == pytest.approx(speed.mean())


@pytest.mark.parametrize(
    ("minutes", "speed"),
    [([0], [6]), ([0, 10], [4, 8]), ([0, 10, 9000], [3, 6, 9]), ([0, 0, 10, 10], [2, 4, 8, 10])],
)
def test_very_short_records_and_repeated_stamps(minutes, speed):
    assert wind_from(record(minutes, speed)).mean_speed == pytest.approx(6)


@pytest.mark.parametrize(("direction", "ratio"), [(350, 1), (0, 1.5), (360, 1.5), (-1e-20, 1.5)])
def test_ratios_are_interpolated_across_north(direction, ratio):
    ratios = SpeedRatios(np.array([10.0, 350, 180]), np.array([2.0, 1, 5]))
    assert annual_yield(steady(4, direction), None, ratios=ratios).mean_speed == pytest.approx(
        4 * ratio
    )


@given(seeds, st.floats(0, 360))
def test_turning_wind_and_site_together_changes_nothing(seed, angle):
    random = np.random.default_rng(seed)
    wind, ratio = random_wind(random), random.uniform(0.5, 1.8, (16, 3))
    plain = annual_yield(wind, CURVE, ratios=SpeedRatios(SIXTEEN, ratio))
    turned = Wind(wind.speed, wind.direction + angle, wind.share)
    found = annual_yield(turned, CURVE, ratios=SpeedRatios(SIXTEEN + angle, ratio))
    np.testing.assert_allclose(found, plain, rtol=1e-9)


@pytest.mark.parametrize("kind", ["record", "rose", "histogram"])
def test_the_map_agrees_with_the_direct_sum(kind):
    random = np.random.default_rng(1)
    wind = {
        "record": random_wind(random, 50_000),
        "rose": wind_from(Rose(SIXTEEN, random.uniform(3, 8, 16), np.full(16, 1 / 16))),
        "histogram": wind_from(Histogram(np.arange(21.0), np.exp(-np.arange(20) / 5))),
    }[kind]
    ratios = SpeedRatios(SIXTEEN + 3, random.uniform(0.7, 1.7, (16, 2, 3)))
    direct = annual_yield(wind, CURVE, ratios=ratios)
    np.testing.assert_allclose(yield_map(wind, CURVE, ratios), direct, rtol=1e-3)


def test_the_map_is_blank_where_any_direction_is():
    ratio = np.ones((16, 2))
    ratio[7, 1] = np.nan
    found = yield_map(steady(10), CURVE, SpeedRatios(SIXTEEN, ratio))
    np.testing.assert_allclose(found, [[10, np.nan], [8760 * 60, np.nan]], rtol=1e-4)
