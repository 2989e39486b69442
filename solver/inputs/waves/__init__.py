"""Sea states, wave gauges and oxygen records."""
