"""The HTML report: its page, its charts and its sections on the flow. It knows no energy model."""
