"""Rotors and their ducts as surfaces of revolution, for ParaView."""

from xml.etree.ElementTree import Element, SubElement

import numpy as np

from kazashio.grid.layout import Rotation
from kazashio.rotors.design import OperatingPoint
from kazashio.rotors.force_faces import Hub

_AROUND = 32


def rotors_element(rotation: Rotation, rotors: list[tuple[Hub, OperatingPoint]]) -> Element:
    """A grid of quadrilaterals, whose numbers stand in the sidecar itself."""
    angle = np.linspace(0, 2 * np.pi, _AROUND, endpoint=False)
    points, quads, count = [], [], 0
    for hub, operating_point in rotors:
        design = operating_point.rotor.design
        disk = (0, max(design.keys.hub_diameter / 2, design.radius / 20)), (0, design.radius)
        for profile in filter(None, (disk, design.keys.duct)):
            along, radius = np.array(profile).T[..., None]
            x, y = rotation.to_map(*hub.place(along, radius * np.cos(angle)))
            points.append(np.stack([x, y, hub.z + radius * np.sin(angle)], -1).reshape(-1, 3))
            ring = count + np.arange(x.size).reshape(x.shape)
            beside = np.roll(ring, 1, axis=1)
            quads.append(
                np.stack([ring[:-1], ring[1:], beside[1:], beside[:-1]], -1).reshape(-1, 4)
            )
            count += x.size
    grid = Element("Grid", Name="rotors", GridType="Uniform")
    SubElement(grid, "Time", Value="0")
    faces = np.concatenate(quads)
    topology = SubElement(
        grid, "Topology", TopologyType="Quadrilateral", NumberOfElements=str(len(faces))
    )
    _in_place(topology, faces, "Int")
    _in_place(SubElement(grid, "Geometry", GeometryType="XYZ"), np.concatenate(points), "Float")
    return grid


def _in_place(parent: Element, values: np.ndarray, kind: str) -> None:
    shape = " ".join(map(str, values.shape))
    item = SubElement(
        parent, "DataItem", Dimensions=shape, NumberType=kind, Precision="8", Format="XML"
    )
    item.text = " ".join(f"{value:.11g}" for value in values.ravel().tolist())
