"""Users' files, read into plain objects."""
