"""Scenarios: their schema, their settings and their files."""
