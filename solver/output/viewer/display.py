"""Whether this machine can draw in 3-D, and what to do if it cannot."""

import subprocess
import sys

from kazashio.errors import RunError

# Without OpenGL, VTK may claim to support it and then crash. So another process draws first.
_PROBE = """
import vtkmodules.vtkRenderingOpenGL2
from vtkmodules.vtkRenderingCore import vtkRenderer, vtkRenderWindow
window = vtkRenderWindow()
window.SetOffScreenRendering(True)
window.AddRenderer(vtkRenderer())
if window.SupportsOpenGL():
    window.Render()
    print(window.GetClassName())
"""
# What VTK falls back on when it reaches no display. An interactive loop in them never ends.
_WINDOWLESS = ("vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow")


def require_graphics(window: bool) -> None:
    probe = subprocess.run([sys.executable, "-c", _PROBE], capture_output=True, text=True)
    kind = probe.stdout.strip()
    if window and kind.endswith(_WINDOWLESS):
        raise RunError(
            "There is no display to open a window on. Use --screenshot FILE.png, or open a "
            ".xdmf file from flow/ in ParaView on another machine."
        )
    if probe.returncode or not kind:
        raise RunError(
            "Drawing in 3-D needs OpenGL, and none was found. Install Mesa, with which "
            "--screenshot needs no display: `apt install libegl1 libgl1 libgl1-mesa-dri` on "
            "Debian and Ubuntu, `dnf install mesa-libEGL mesa-libGL mesa-dri-drivers` on Fedora."
        )
