"""Phantoms, their tissue, and the measures of a cut."""
