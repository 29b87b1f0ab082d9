"""Scenario files: what a site is made of, and what happens to it."""
