"""The results in the formats of other programs. docs/exports.md specifies them."""
