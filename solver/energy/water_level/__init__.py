"""The level of a free surface, and the head that a channel and its turbines take."""
