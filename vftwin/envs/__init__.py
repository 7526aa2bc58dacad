"""The control loop, and the Gymnasium environments around it. Internal but for their ids."""
