"""Bags and other tools' pose files. Internal."""
