"""The results in the formats of other programs. docs/reference/exports.md specifies them."""
