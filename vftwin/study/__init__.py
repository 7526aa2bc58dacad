"""Simulated studies: their design, population and workers."""
