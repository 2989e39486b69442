import os
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from wave_references import ring_in_heave

from kazashio.energy import group_speed, listed_seas, wave_number, wave_power
from kazashio.energy.owc import cache
from kazashio.energy.owc.boundary_elements import PanelMethod
from kazashio.energy.owc.coefficients import hydrodynamics
from kazashio.energy.owc.geometry import Flume, Ring
from kazashio.energy.owc.nozzle import best_nozzle
from kazashio.energy.owc.response import Chambers, air_power

os.environ.setdefault("OMP_NUM_THREADS", "1")  # test workers share the cores
pytest.importorskip("capytaine", reason="the extra `wave` is not installed")

BEACON = Ring(3.1, 6.4, 5, 0.6)
COARSE = replace(BEACON, panel_size=0.7)
FLUME = Flume(0.5, 1, 1, 0.04)


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setattr(cache, "folder", lambda: tmp_path_factory.getbasetemp() / "owc")


def test_the_beacon_gives_the_published_power_on_any_mesh():
    power, coarse = (air_power(ring, listed_seas(0.5, 4))[0] for ring in (BEACON, COARSE))
    assert power == pytest.approx([5390, 1980, 750, 1980], rel=0.05)
    assert power[1] == pytest.approx(power[3])
    assert coarse.sum() == pytest.approx(power.sum(), rel=0.03)


@pytest.mark.parametrize(
    ("ring", "periods"),
    [
        (BEACON, [3, 4, 25]),
        (Ring(2, 5, 60, 2, panel_size=0.4), [4, 9]),
        (Ring(0.62, 1.28, 1, 0.32), [2]),
    ],
)
def test_the_chambers_in_step_match_an_eigenfunction_expansion(ring, periods):
    found = hydrodynamics(ring, 1 / np.array(periods))
    for at, period in enumerate(periods):
        sizes = ring.inner_radius, ring.outer_radius, ring.depth, ring.draught
        exact = ring_in_heave(*sizes, period, count=150 if ring.depth > 10 else 60)
        together = found.added_mass[at].sum(), found.damping[at].sum()
        assert together == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize(
    "ring",
    [
        COARSE,
        replace(COARSE, chambers=3),
        replace(BEACON, chambers=3, wall_length=1.65, panel_size=0.7),
    ],
)
def test_damping_follows_from_the_forces_by_haskinds_relation(ring):
    found = hydrodynamics(ring, [1 / 4])
    force = found.force[0]
    scale = wave_number(4, 5) / (4 * 9.81 * group_speed(4, 5)) / len(force)
    expected = scale * (force.conj().T @ force).real
    assert np.abs(found.damping[0] - expected).max() < 0.03 * expected.max()
    assert found.area.sum() == pytest.approx(np.pi * (6.4**2 - 3.1**2), rel=0.011)


def test_no_irregular_frequency_spoils_the_short_waves():
    periods = np.arange(2.1, 2.9, 0.1)  # the water inside the body would slosh among these
    damping = hydrodynamics(replace(COARSE, chambers=1), 1 / periods).damping.ravel()
    exact = [ring_in_heave(3.1, 6.4, 5, 0.6, period, count=30)[1] for period in periods]
    assert damping == pytest.approx(exact, rel=0.08)


def test_one_round_chamber_reaches_but_never_passes_the_point_absorbers_limit():
    periods = np.linspace(3, 9, 60)
    chambers = Chambers(replace(COARSE, chambers=1), listed_seas(0.5, periods))
    limit = wave_power(0.5, periods, 5) / wave_number(periods, 5)
    most = max(
        (chambers.respond(ratio).air_power[:, 0] / limit).max()
        for ratio in np.geomspace(0.003, 0.1, 30)
    )
    assert 0.97 < most < 1.01


def test_turning_the_waves_by_one_chamber_turns_the_answer():
    power = air_power(COARSE, listed_seas(0.5, 4, directions=[17, 107, -17]))
    assert power[1] == pytest.approx(np.roll(power[0], 1), rel=1e-4)
    assert power[2] == pytest.approx(power[0, [0, 3, 2, 1]], rel=1e-4)
    assert power[0, 1] > 1.3 * power[0, 3]  # chambers count clockwise, as directions do


def test_splines_agree_with_direct_solves():
    direct = air_power(COARSE, listed_seas(0.5, 4, directions=30))[0]
    splined = air_power(COARSE, listed_seas(0.5, [4, *np.linspace(3, 9, 60)], directions=30))[0]
    assert splined == pytest.approx(direct, rel=0.01)


def test_the_cache_saves_every_solve_and_survives_damage(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "folder", lambda: tmp_path)
    solves, solve = [], PanelMethod.solve
    monkeypatch.setattr(PanelMethod, "solve", lambda *given: solves.append(1) or solve(*given))
    ring = replace(BEACON, panel_size=2)
    first = hydrodynamics(ring, [0.2])
    assert np.array_equal(hydrodynamics(ring, [0.2]).force, first.force) and len(solves) == 1
    for file in tmp_path.iterdir():
        file.write_bytes(file.read_bytes()[:100])
    assert np.array_equal(hydrodynamics(ring, [0.2]).force, first.force) and len(solves) == 2
    hydrodynamics(replace(ring, draught=0.7), [0.2])
    assert len(solves) == 3


@pytest.mark.parametrize("period", [0.9, 1.2, 2.2])
def test_a_flume_is_a_piece_of_a_very_large_ring(period):
    found = hydrodynamics(FLUME, [1 / period])
    exact = np.array(ring_in_heave(2000, 2000.5, 1, 0.04, period)) / (2 * np.pi * 2000.25)
    assert [found.added_mass.item(), found.damping.item()] == pytest.approx(exact, rel=5e-3)


def test_a_very_long_wave_doubles_at_the_flumes_wall():
    response = Chambers(FLUME, listed_seas(0.06, 40)).respond(0.5)
    assert response.amplitude.item() == pytest.approx(0.06, rel=2e-3)


def test_the_linear_nozzle_takes_what_the_quadratic_one_does_in_time():
    omega, loss = 2 * np.pi / 1.2, 1.225 / 2 * 0.5 / (0.65 * 0.01) ** 2
    _, added, damping, force = (1025 * each.item() for each in hydrodynamics(FLUME, [1 / 1.2]))

    def motion(time, state):
        level, speed, _ = state
        nozzle = loss * abs(speed) * speed
        push = 0.03 * abs(force) * np.cos(omega * time) - damping * speed - nozzle
        return speed, (push - 1025 * 9.81 * 0.5 * level) / (added + 1025 * 0.02), nozzle * speed

    work = solve_ivp(motion, (0, 12), [0, 0, 0], t_eval=[10.8, 12], rtol=1e-6, atol=1e-9).y[2]
    assert air_power(FLUME, listed_seas(0.06, 1.2)).item() == pytest.approx(
        np.diff(work)[0] / 1.2, rel=0.02
    )


def test_an_irregular_sea_satisfies_the_coupled_equations_band_by_band():
    seas = listed_seas([0.4, 0.8], 6, directions=40, spectrum="jonswap")
    response = Chambers(COARSE, seas).respond(0.01)
    bands = seas.frequency[0] < 0.45
    frequency, found = seas.frequency[0, bands], hydrodynamics(COARSE, seas.frequency[0, bands])
    loss = 1.225 / 2 * found.area / (0.65 * 0.01) ** 2 * np.sqrt(8 / np.pi)  # Gaussian ⟨|v|³⟩/σ³
    for power, variance in zip(response.air_power, seas.variance[:, bands], strict=True):
        nozzle = np.diag(loss * np.cbrt(power / loss)) / 1025
        omega = 2 * np.pi * frequency[:, None, None]
        mass = found.added_mass + np.diag(found.area * 0.6)
        stiffness = (
            np.diag(found.area * 9.81) - omega**2 * mass - 1j * omega * (found.damping + nozzle)
        )
        level = np.linalg.solve(stiffness, found.force[:, 8, :, None])
        speed = np.sqrt(variance @ np.abs(omega * level)[..., 0] ** 2)
        assert loss * speed**3 == pytest.approx(power, rel=2e-3)


def test_the_best_nozzle_of_a_long_record_is_that_of_a_full_search():
    seas = listed_seas(np.linspace(0.01, 0.1, 25), np.linspace(0.9, 2.2, 20))
    sweep, chambers = best_nozzle([FLUME], seas), Chambers(FLUME, seas)
    ratios = np.geomspace(0.004, 0.02, 60)
    means = [chambers.respond(ratio).air_power.mean() for ratio in ratios]
    assert sweep.best_ratio == pytest.approx(ratios[np.argmax(means)], rel=0.03)
    assert sweep.best_air_power == pytest.approx(max(means), rel=0.01)
