"""Many trials and their statistics. Internal: the commands and their files are public."""
