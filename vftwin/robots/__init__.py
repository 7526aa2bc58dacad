"""Kinematics, limits and nominal dynamics of the dVRK's arms. Internal."""
