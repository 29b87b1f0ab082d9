"""Errors, units, image files and atomic writes."""
