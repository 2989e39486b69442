"""What people look at or pass on: the report, maps, the 3-D viewer and exports."""
