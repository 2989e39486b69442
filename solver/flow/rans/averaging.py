"""The mean of a flow that does not settle, and its standard error by batch means."""

import numpy as np

from kazashio.parallel.ranks import Ranks

FEWEST_BATCHES = 5


class RunningAverage:
    """Of the fields and the monitored speeds.

    Batches are joined in pairs as the average grows, so that they outlast slower oscillations.
    """

    def __init__(self, fields: np.ndarray, speeds: np.ndarray, batch: int, ranks: Ranks) -> None:
        self.fields, self.speeds, self.count = fields.copy(), speeds.copy(), 1
        self.lowest = self.highest = speeds
        self.ranks, self.batch_length = ranks, max(batch, 1)
        self.batches: list[np.ndarray] = []
        self.batch_sum = np.zeros(speeds.shape)

    def add(self, fields: np.ndarray, speeds: np.ndarray) -> None:
        self.count += 1
        for mean, now in zip(self.fields, fields, strict=True):
            mean += (now - mean) / self.count
        self.speeds += (speeds - self.speeds) / self.count
        self.lowest, self.highest = (
            np.minimum(self.lowest, speeds),
            np.maximum(self.highest, speeds),
        )
        self.batch_sum += speeds
        if (self.count - 1) % self.batch_length == 0:
            self._end_batch()

    def _end_batch(self) -> None:
        self.batches.append(self.batch_sum / self.batch_length)
        self.batch_sum[...] = 0
        if len(self.batches) == 2 * FEWEST_BATCHES:
            self.batches = list(np.add(self.batches[::2], self.batches[1::2]) / 2)
            self.batch_length *= 2

    def amplitudes(self) -> np.ndarray:
        """Half the range of each speed."""
        return (self.highest - self.lowest) / 2

    def standard_errors(self) -> np.ndarray:
        if len(self.batches) < 2:
            return np.full(self.speeds.shape, np.nan)
        return np.sqrt(np.var(self.batches, axis=0, ddof=1) / len(self.batches))

    def trends(self) -> np.ndarray:
        """The change of each speed from the first half's mean to the last's."""
        half = len(self.batches) // 2
        return np.abs(np.mean(self.batches[-half:], axis=0) - np.mean(self.batches[:half], axis=0))

    def largest(self, values: np.ndarray) -> float:
        """Every rank calls this."""
        return float(self.ranks.max(values.max(initial=0)))

    def typical(self, values: np.ndarray) -> float:
        """The root mean square, without the zeros of land. Every rank calls this."""
        squares, count = self.ranks.sum([np.square(values).sum(), np.count_nonzero(values)])
        return float(np.sqrt(squares / max(count, 1)))
