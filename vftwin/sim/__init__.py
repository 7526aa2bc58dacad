"""The digital twin, in PyBullet. Internal."""
