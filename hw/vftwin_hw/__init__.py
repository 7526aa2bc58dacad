"""The real dVRK over ROS 2: backend, watchdog and emulator."""
