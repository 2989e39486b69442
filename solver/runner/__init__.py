"""Runs a plan: the ranks, the results folder, progress and restarts. It holds no physics.

Its name is not `run`, because importing it would then hide the function `kazashio.run`.
"""
