format_version: 1
name: blue
description: A straight cut of 36 mm in a surgical drape of two layers. Only the top one may be cut.

line_mm: [[13.5, -12], [-13.5, 12]]

phantom:
  layers_mm: [2.2, 2.2] # each with the gap that the lower blade opens beneath it
  stiffness: 60
  cutting_force: 1.0
  material: drape
  color: [0.30, 0.58, 0.80]
