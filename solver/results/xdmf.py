"""The XDMF 2 sidecar that tells ParaView and PyVista how to read a flow file."""

from collections.abc import Mapping
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import h5py

from kazashio.results.files import whole_file


def _data_item(parent: Element, file_name: str, dataset: h5py.Dataset) -> None:
    item = SubElement(
        parent,
        "DataItem",
        Dimensions=" ".join(map(str, dataset.shape)),
        NumberType="UChar" if dataset.dtype.kind == "u" else "Float",
        Precision=str(dataset.dtype.itemsize),
        Format="HDF",
    )
    item.text = f"{file_name}:{dataset.name}"


def grid_element(
    name: str, file_name: str, points: h5py.Dataset, fields: Mapping[str, h5py.Dataset]
) -> Element:
    grid = Element("Grid", Name=name, GridType="Uniform")
    SubElement(grid, "Time", Value="0")  # PyVista's reader needs one
    corners = " ".join(map(str, points.shape[:3]))
    SubElement(grid, "Topology", TopologyType="3DSMesh", Dimensions=corners)
    _data_item(SubElement(grid, "Geometry", GeometryType="XYZ"), file_name, points)
    for field, dataset in fields.items():
        kind = "Vector" if dataset.ndim == 4 else "Scalar"
        attribute = SubElement(grid, "Attribute", Name=field, AttributeType=kind, Center="Cell")
        _data_item(attribute, file_name, dataset)
    return grid


def write_sidecar(path: Path, grid: Element) -> None:
    root = Element("Xdmf", Version="2.0")
    SubElement(root, "Domain").append(grid)
    indent(root)
    with whole_file(path) as partial:
        ElementTree(root).write(partial, encoding="utf-8", xml_declaration=True)
