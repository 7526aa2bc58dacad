"""Who moves the simulated hands. None of them can see the fixture. Internal."""
