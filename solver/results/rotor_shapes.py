"""Rotors and their ducts as surfaces of revolution, for ParaView."""

from xml.etree.ElementTree import Element, SubElement

import numpy as np

from kazashio.grid.grid import Grid, Surface
from kazashio.rotors.design import OperatingPoint
from kazashio.rotors.farm import hub_of

_AROUND = 32


def rotors_element(grid: Grid, ground: Surface, rotors: list[OperatingPoint]) -> Element:
    """A grid of quadrilaterals, whose numbers stand in the sidecar itself."""
    angle = np.linspace(0, 2 * np.pi, _AROUND, endpoint=False)
    points, quads, count = [], [], 0
    for point in rotors:
        hub, design = hub_of(grid, ground, point), point.rotor.design
        disk = (0, max(design.hub_diameter / 2, design.radius / 20)), (0, design.radius)
        for profile in filter(None, (disk, design.duct)):
            along, radius = np.array(profile).T[..., None]
            x, y = grid.rotation.to_map(*hub.place(along, radius * np.cos(angle)))
            points.append(np.stack([x, y, hub.z + radius * np.sin(angle)], -1).reshape(-1, 3))
            ring = count + np.arange(x.size).reshape(x.shape)
            beside = np.roll(ring, 1, axis=1)
            quads.append(
                np.stack([ring[:-1], ring[1:], beside[1:], beside[:-1]], -1).reshape(-1, 4)
            )
            count += x.size
    element = Element("Grid", Name="rotors", GridType="Uniform")
    SubElement(element, "Time", Value="0")
    faces = np.concatenate(quads)
    topology = SubElement(
        element, "Topology", TopologyType="Quadrilateral", NumberOfElements=str(len(faces))
    )
    _in_place(topology, faces, "Int")
    _in_place(SubElement(element, "Geometry", GeometryType="XYZ"), np.concatenate(points), "Float")
    return element


def _in_place(parent: Element, values: np.ndarray, kind: str) -> None:
    shape = " ".join(map(str, values.shape))
    item = SubElement(
        parent, "DataItem", Dimensions=shape, NumberType=kind, Precision="8", Format="XML"
    )
    item.text = " ".join(f"{value:.11g}" for value in values.ravel().tolist())
