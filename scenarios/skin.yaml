# Keys that are left out take their defaults. `vftwin scenario --keys` lists them all.
format_version: 1
name: skin
description: A straight cut of 40 mm in a slab that stands for skin.

line_mm: [[15, -13], [-15, 13]] # right of and beyond the phantom's centre

phantom:
  centre_mm: [0, 0, 135] # in the camera frame
  size_mm: [80, 70]
  layers_mm: [5]
  cutting_force: 2.0 # N

fixture:
  via_points: 4
  sigma_pos: 0.002 # m
  sigma_rot: 0.05 # rad
  stiffness_ratio: 0.5

teleoperation:
  scale: 0.4

controller:
  stiffness: [1000, 1000, 1000] # N/m
  rotational_stiffness: [0.2, 0.2, 0.05] # N m/rad
  fade_range: [1.5, 4]
  damping_delay: 0.2 # s
