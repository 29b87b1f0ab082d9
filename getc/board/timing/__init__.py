"""Measures signals against the timings that LBI-31858 states. Only `measuring` knows of a Board."""
