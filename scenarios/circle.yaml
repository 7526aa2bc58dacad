format_version: 1
name: circle
description: >-
  Pattern cutting: a circle of 30 mm in the top layer of a gauze pad, which the left gripper pulls
  taut. It is cut in two halves, both away from the arm, until the piece comes free.
time_limit: 300

# A line that ends where it began is closed.
line_mm:
  - [18, 2]
  - [13.61, 12.61]
  - [3, 17]
  - [-7.61, 12.61]
  - [-12, 2]
  - [-7.61, -8.61]
  - [3, -13]
  - [13.61, -8.61]
  - [18, 2]

phantom:
  size_mm: [90, 80]
  layers_mm: [2.2, 1, 1, 1]
  stiffness: 40
  cutting_force: 1.5
  material: gauze
  color: [0.95, 0.95, 0.92]

grasp:
  point_mm: [-25, -2]

fixture:
  via_points: 7 # on each half

controller:
  tension_force: 1.0 # N
