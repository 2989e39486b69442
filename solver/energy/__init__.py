"""Models downstream of the flow. They read results.h5, never the 3-D fields."""
