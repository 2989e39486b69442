"""An LES's snapshots, played on a slice of the scene."""

from pathlib import Path

import numpy as np
from PIL import Image

from kazashio.output.viewer.fields import read_snapshots, speed_at
from kazashio.output.viewer.scene import ViewerScene

_MILLISECONDS = 120  # per frame
_GIF_SIZE = [980, 630]
_EVEN_PALETTE = Image.Quantize.MAXCOVERAGE  # which keeps the rare colours, those of the gusts
_MAX_FRAMES = 10**8  # frames; the window is closed sooner


class Animation:
    def __init__(self, scene: ViewerScene, snapshots: Path, height: float) -> None:
        self.scene = scene
        self.frames = [(time, speed_at(field, height)) for time, field in read_snapshots(snapshots)]
        speeds = np.array([speed for _, speed in self.frames])
        self.surface = scene.add_slice(height, speeds[0], limits=speeds)

    def go_to(self, number: int) -> None:
        time, speed = self.frames[number % len(self.frames)]
        self.surface.cell_data["speed"] = speed.ravel(order="F")
        self.scene.set_title(f", at {time:.4g} s")

    def play(self) -> None:
        """Once the window is shown."""
        self.scene.plotter.add_timer_event(_MAX_FRAMES, _MILLISECONDS, self.go_to)

    def save(self, path: Path) -> None:
        plotter = self.scene.plotter
        pictures: list[Image.Image] = []
        plotter.window_size = _GIF_SIZE
        for number in range(len(self.frames)):
            self.go_to(number)
            plotter.render()
            picture = Image.fromarray(np.asarray(plotter.screenshot()))
            # The first frame's palette is used for all, or the colours would flicker.
            palette = pictures[0] if pictures else picture.quantize(method=_EVEN_PALETTE)
            pictures.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
        first, *rest = pictures
        first.save(path, "gif", save_all=True, append_images=rest, duration=_MILLISECONDS, loop=0)
