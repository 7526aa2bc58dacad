"""A dVRK on ROS 2 for rehearsals and tests: the twin and its simulated person behind the topics."""
