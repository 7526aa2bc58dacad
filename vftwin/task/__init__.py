"""Scenarios, phantoms, cutting and its metrics. Internal."""
