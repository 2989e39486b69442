"""Pictures, the HTML report and the 3-D view."""
