"""The results in the formats of other programs. docs/exports.md specifies them."""

from kazashio.exports.catalogue import export_writers

__all__ = ["export_writers"]
