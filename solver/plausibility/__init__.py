"""Warnings for inputs that were read without fault, but that physics or another input rules out."""
