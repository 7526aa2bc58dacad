format_version: 1
name: curved
description: An arc over a dome, along which the scissors must turn and tilt.

line_mm: [[20, -8], [2, -2], [-10, 14]]

phantom:
  size_mm: [64, 56]
  dome_radius_mm: 60

fixture:
  via_points: 5
