"""Case directories that run as they are."""
