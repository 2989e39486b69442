"""An LES's whole state in one file, from which any number of ranks can restart."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from kazashio.kernels.cells import GHOSTS
from kazashio.parallel.blocks import Block
from kazashio.results.flow_file import new_file, stream


@dataclass(frozen=True)
class Checkpoint:
    path: Path
    fingerprint: str

    def save(
        self, block: Block, arrays: Mapping[str, np.ndarray], records: Mapping[str, Any]
    ) -> None:
        """`arrays` are [row, i, k, j]. The ghosts beyond the grid's sides are state too."""
        along, across = (
            (0, *(edge + GHOSTS for edge in edges[1:-1]), edges[-1] + 2 * GHOSTS)
            for edges in block.edges
        )
        padded = replace(block, edges=(along, across))
        rows, columns = (
            slice(wide.start - own.start, wide.stop - own.start)
            for wide, own in zip(padded.window, block.window, strict=True)
        )
        with new_file(self.path, block.ranks) as file:
            for name, array in arrays.items():
                stream(file, name, padded, array[:, rows, :, columns])
            if file:
                file.attrs["fingerprint"] = self.fingerprint
                for name, values in records.items():
                    file[f"records/{name}"] = np.array(values, float)

    def load(self, block: Block, arrays: Mapping[str, np.ndarray]) -> dict[str, np.ndarray] | None:
        """Fill the arrays and return the records; None if the file is not of this case."""
        rows, columns = (slice(own.start, own.stop + 2 * GHOSTS) for own in block.window)
        try:
            file = h5py.File(self.path)
        except OSError:
            return None
        with file:
            if file.attrs.get("fingerprint") != self.fingerprint:
                return None
            for name, array in arrays.items():
                for plane, row in enumerate(range(rows.start, rows.stop)):
                    array[:, plane] = np.moveaxis(file[name][row, :, columns], -1, 0)
            return {name: dataset[()] for name, dataset in file["records"].items()}
