format_version: 1
name: white
description: >-
  A straight cut of 40 mm in the top layer of a gauze pad, which the left gripper pulls taut.

line_mm: [[15, -13], [-15, 13]]

phantom:
  layers_mm: [2.2, 1, 1, 1]
  stiffness: 40
  cutting_force: 1.5
  material: gauze
  color: [0.95, 0.95, 0.92]

grasp:
  point_mm: [-11, -13]
  stiffness: 150 # N/m
  taut_tension: 1.2 # N
  slip_mm: 1.4

controller:
  tension_force: 1.0 # N
