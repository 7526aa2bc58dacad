"""A run as a picture: in a window, as an array, or as a video. Internal.

It draws from snapshots, so it needs no GPU and cannot touch the physics.
"""
