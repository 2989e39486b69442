"""`kazashio view`: the flow in 3-D."""
