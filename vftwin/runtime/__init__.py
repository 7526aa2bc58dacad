"""The control loop, and a run of it: trial, trace, summary and teaching."""
