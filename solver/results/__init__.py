"""What a run stores: HDF5 files, ParaView sidecars and tables."""
