"""The Gymnasium environments. Internal but for their ids."""
