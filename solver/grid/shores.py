"""Which columns of a water grid are closed: land, and water that no current can pass through."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from kazashio.errors import InputError
from kazashio.grid.grid import INSIDE
from kazashio.kernels.cells import GHOSTS
from kazashio.parallel.blocks import Block
from kazashio.parallel.halo import Halo


def closed_columns(block: Block, is_land: np.ndarray, is_nest: bool) -> np.ndarray:
    """From the block's own columns to those with their ghosts. Every rank calls this."""
    waters = _waters(replace(block, periodic=(False, False)), is_land)
    along, last = block.window[0], block.cells[0]
    own = (
        waters[0] if along.start == 0 else [],
        waters[-1] if along.stop == last else [],
    )
    ends = block.ranks.allgather([set(np.unique(end)) for end in own])
    inlet, outlet = (set().union(*parts) for parts in zip(*ends, strict=True))
    passable = list(inlet & outlet)
    if is_nest:  # its flux is balanced as a whole, so it keeps one body of water
        count = int(block.ranks.max(waters.max())) + 2
        passable = [1 + block.ranks.sum(np.bincount(waters.ravel(), minlength=count))[1:].argmax()]
    return _with_ghosts(block, is_land | ~np.isin(waters, passable))


def blocked_by_land(case_file: Path, heading: float) -> InputError:
    cause = f"land blocks the whole way from inlet to outlet towards {heading:g}°"
    remedy = "Choose a heading along the channel, or move or widen the domain."
    return InputError(case_file, "inflow.headings", cause, remedy)


def _waters(block: Block, is_land: np.ndarray) -> np.ndarray:
    """A number for each body of water, the same on all ranks, and 0 for land."""
    from scipy.ndimage import label
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    own, count = label(~is_land)
    counts = block.ranks.allgather(count)
    own[own > 0] += sum(counts[: block.ranks.rank])
    wide = _with_ghosts(block, own)
    here = np.concatenate([own[-1], own[:, -1]])
    beyond = np.concatenate([wide[-GHOSTS, INSIDE], wide[INSIDE, -GHOSTS]])
    joins = np.unique(np.array([here, beyond])[:, (here > 0) & (beyond > 0)], axis=1)
    pairs = np.concatenate(block.ranks.allgather(joins), axis=1)
    graph = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(sum(counts) + 1,) * 2)
    return np.asarray(connected_components(graph, directed=False)[1][own])


def _with_ghosts(block: Block, values: np.ndarray) -> np.ndarray:
    wide = np.pad(values, GHOSTS, "edge")
    Halo(block).exchange(wide[:, None], GHOSTS)
    return wide
