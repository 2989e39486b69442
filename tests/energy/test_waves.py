import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from wave_references import roots

from kazashio import energy
from kazashio.energy.common.time_weights import months_of
from kazashio.energy.waves import dispersion, spectra
from kazashio.energy.waves.tables import monthly_means
from kazashio.inputs.waves.sea_states import WaveClimate


def wave_weights(time):
    ones = np.ones(time.size)
    return energy.seas_from(WaveClimate(ones, 8 * ones, time=time), spectrum="regular").share


@given(st.floats(0.3, 40), st.floats(0.05, 5000))
def test_wave_numbers_are_the_roots_that_bisection_finds(period, depth):
    exact = roots(period, depth, 6)
    assert energy.wave_number(period, depth) == pytest.approx(exact[0].real, rel=1e-9)
    assert dispersion.evanescent_numbers(period, depth, 5) == pytest.approx(exact[1:].imag)


@given(st.floats(1, 20), st.floats(0.2, 500))
def test_group_speed_is_the_slope_of_frequency_over_wave_number(period, depth):
    periods = period * np.array([1 + 1e-5, 1 - 1e-5])
    slope = np.diff(2 * np.pi / periods) / np.diff(energy.wave_number(periods, depth))
    assert energy.group_speed(period, depth) == pytest.approx(slope[0], rel=1e-6)


def test_textbook_figures_of_linear_waves():
    assert dispersion.wavelength(10, np.inf) == pytest.approx(156.1, abs=0.05)
    assert energy.shoaling(10, np.linspace(1, 100, 1000)).min() == pytest.approx(0.913, abs=5e-4)
    assert energy.wave_power(1, 10, np.inf) == pytest.approx(1025 * 9.81**2 * 10 / (32 * np.pi))
    assert dispersion.breaking_height(4, np.inf) == pytest.approx(24.98 / 7, rel=0.01)
    assert dispersion.breaking_height(30, 2) == pytest.approx(1.56)


@pytest.mark.parametrize(
    ("name", "spectrum", "hm0", "peak"),
    [
        ("issc", energy.issc, 2, 1.298 * 8),
        ("bretschneider-mitsuyasu", energy.bretschneider_mitsuyasu, 2.091, 1.136 * 8),
        ("jonswap", energy.jonswap, 2, 8),
    ],
)
def test_the_bands_of_a_sea_have_the_moments_of_its_printed_spectrum(name, spectrum, hm0, peak):
    m0, m_1 = (
        quad(lambda f, n=n: f**n * spectrum(f, 2, 8), 0.02, 5, limit=200)[0] for n in (0, -1)
    )
    frequency = np.linspace(0.05, 0.3, 5000)
    assert 4 * m0**0.5 == pytest.approx(hm0, rel=1e-3)
    assert 1 / frequency[spectrum(frequency, 2, 8).argmax()] == pytest.approx(peak, rel=1e-3)
    seas = energy.listed_seas(2, 8, spectrum=name)
    assert seas.hm0 == pytest.approx(hm0, rel=1e-3)
    assert seas.power(np.inf) == pytest.approx(1025 * 9.81**2 * m_1 / (4 * np.pi), rel=2e-3)


def test_the_periods_of_a_sea_are_in_their_published_ratios():
    kinds = ("energy", "mean", "zero-crossing", "significant")
    fully_grown = [spectra.ratio_to_peak_period(kind) for kind in kinds]
    assert fully_grown == pytest.approx([0.857, 0.772, 0.710, 0.880], abs=1e-3)
    young = [spectra.ratio_to_peak_period(kind, 3.3) for kind in kinds]
    assert young == pytest.approx([0.903, 0.834, 0.777, 0.934], abs=8e-3)
    seas = energy.listed_seas(2, 8, spectrum="bretschneider-mitsuyasu")
    assert [*seas.significant_height, *seas.significant_period] == pytest.approx([2, 8], rel=1e-3)


def test_a_files_hm0_stays_hm0_in_any_spectrum():
    climate = WaveClimate(np.array([2.0]), np.array([8.0]), "hm0", "energy")
    for name in ("issc", "bretschneider-mitsuyasu", "jonswap"):
        seas = energy.seas_from(climate, spectrum=name)
        assert [*seas.hm0, *seas.energy_period] == pytest.approx([2, 8], rel=2e-3)


def test_shoaling_keeps_the_power():
    seas = energy.listed_seas(1, [4, 12], spectrum="jonswap")
    assert seas.shoaled(3, 50).power(3) == pytest.approx(seas.power(50))


def test_an_outage_or_faster_sampling_does_not_bias_the_year():
    hours = np.arange("2023-01-01", "2024-01-01", dtype="datetime64[h]")
    month = months_of(hours)
    kept = np.where(month == 0, np.arange(len(hours)) < 100, True)
    kept &= (month < 6) | (np.arange(len(hours)) % 3 == 0)
    weight = wave_weights(hours[kept])
    assert weight @ month[kept] == pytest.approx(month.mean())
    means = monthly_means(hours[kept], weight, value=month[kept])
    assert means["value"].tolist() == pytest.approx(range(12))


def test_a_gap_gives_the_rows_beside_it_no_more_weight():
    time = np.datetime64("2023-01-01T00") + np.array([0, 1, 2, 3, 300, 301, 302])
    assert wave_weights(time) == pytest.approx(np.full(7, 1 / 7))


@given(st.floats(0.02, 1), st.floats(0, 6.28), st.floats(1.0, 2.0))
def test_two_gauges_recover_the_waves_that_made_them(reflection, phase, period):
    time, number = np.arange(0, 61.3, 0.02), energy.wave_number(period, 0.4)
    turn = 2 * np.pi * time / period
    levels = [
        0.4 + 0.03 * (np.cos(number * x - turn) + reflection * np.cos(number * x + turn + phase))
        for x in (0, 0.45)
    ]
    split = energy.split_waves(*levels, 0.02, 0.45, 0.4)
    assert split.reflection == pytest.approx(reflection, abs=0.01)
    assert np.sqrt(2 * split.incident.sum()) == pytest.approx(0.03, rel=5e-3)
