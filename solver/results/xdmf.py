"""The XDMF 2 sidecars that tell ParaView and PyVista how to read our HDF5 files."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from kazashio.results.files import whole_file


class Item(NamedTuple):
    """A dataset, by its file's path from the sidecar."""

    file: str
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype


def _data_item(parent: Element, item: Item) -> None:
    SubElement(
        parent,
        "DataItem",
        Dimensions=" ".join(map(str, item.shape)),
        NumberType="UChar" if item.dtype.kind == "u" else "Float",
        Precision=str(item.dtype.itemsize),
        Format="HDF",
    ).text = f"{item.file}:/{item.name}"


def grid_element(name: str, points: Item, fields: Iterable[Item], time: float = 0) -> Element:
    grid = Element("Grid", Name=name, GridType="Uniform")
    SubElement(grid, "Time", Value=f"{time:.9g}")  # PyVista's reader needs one
    corners = " ".join(map(str, points.shape[:3]))
    SubElement(grid, "Topology", TopologyType="3DSMesh", Dimensions=corners)
    _data_item(SubElement(grid, "Geometry", GeometryType="XYZ"), points)
    for item in fields:
        kind = "Vector" if len(item.shape) == 4 else "Scalar"
        attribute = SubElement(grid, "Attribute", Name=item.name, AttributeType=kind, Center="Cell")
        _data_item(attribute, item)
    return grid


def collection(name: str, kind: str, grids: Iterable[Element]) -> Element:
    """`kind` is "Spatial" or "Temporal"."""
    element = Element("Grid", Name=name, GridType="Collection", CollectionType=kind)
    element.extend(grids)
    return element


def write_sidecar(path: Path, grid: Element) -> None:
    root = Element("Xdmf", Version="2.0")
    SubElement(root, "Domain").append(grid)
    indent(root)
    with whole_file(path) as partial:
        ElementTree(root).write(partial, encoding="utf-8", xml_declaration=True)
