format_version: 1
name: corner
description: Two straight cuts of 22 mm in a slab that stands for skin, which meet at a right angle.

line_mm: [[14, -13], [8.3, 8.25], [-12.95, 2.55]]
corners: [1] # the scissors are lifted and turned there

fixture:
  via_points: 3 # on each side of the corner
