"""PyWake's published models on Horns Rev 1, as a peer. Install it with `pip install py_wake`."""

import time
from importlib.util import find_spec
from typing import Any

import numpy as np


def is_installed() -> bool:
    if find_spec("py_wake") is None:
        print("PyWake is not installed, so it is left out. Run `pip install py_wake`.", flush=True)
    return find_spec("py_wake") is not None


def _models() -> dict[str, Any]:
    from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site
    from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
    from py_wake.literature.noj import Jensen_1983
    from py_wake.literature.turbopark import Nygaard_2022

    site, turbine = Hornsrev1Site(ti=0.07), V80()
    return {
        "Jensen": Jensen_1983(site, turbine, k=0.04),
        "Niayifar": Niayifar_PorteAgel_2016(site, turbine),
        "TurbOPark": Nygaard_2022(site, turbine),
    }


def powers(
    places: np.ndarray, directions: np.ndarray, speed: float, intensity: float
) -> dict[str, np.ndarray]:
    """Each model's, by direction and turbine. `intensity` is that along the wind."""
    if not is_installed():
        return {}
    return {
        name: model(*places.T, wd=directions, ws=speed, TI=intensity).Power.to_numpy()[..., 0].T
        for name, model in _models().items()
    }


def annual_losses(places: np.ndarray) -> dict[str, tuple[float, float]]:
    """Each model's wake loss with its default directions and speeds, and the seconds that took."""
    found = {}
    for name, model in _models().items():
        began = time.perf_counter()
        result = model(*places.T)
        net = float(result.aep().sum())
        seconds = time.perf_counter() - began
        found[name] = 1 - net / float(result.aep(with_wake_loss=False).sum()), seconds
    return found
