"""Flows that plain iterations do not settle."""

import numpy as np
from flows import BOX, laminar, make_grid

from kazashio.flow.anderson import AndersonMixer


def test_mixing_finds_the_steady_state_that_an_eddy_spirals_away_from():
    flow = laminar(make_grid((4, 4, 4), BOX), 1, lambda x, y, z: (0, 0, 0), np.float32)
    flow.fields[1], mixer = 1, AndersonMixer(flow)
    for _ in range(12):
        mixer.mix()
        away = (flow.fields[1] - 3 + 1j * (flow.fields[2] - 2)) * 1.05 * np.exp(0.9j)
        flow.fields[1], flow.fields[2] = 3 + away.real, 2 + away.imag
    assert np.abs(away).max() < 1e-3
