format_version: 1
name: white
description: A straight cut of 40 mm in the top layer of a gauze pad, which the left gripper pulls 
  taut.
time_limit: 0.05
line_mm:
- [15.0, -13.0]
- [-15.0, 13.0]
phantom:
  centre_mm: [0.0, 0.0, 135.0]
  size_mm: [80.0, 70.0]
  dome_radius_mm: null
  layers_mm: [2.2, 1.0, 1.0, 1.0]
  stiffness: 40.0
  cutting_force: 1.5
  color: [0.95, 0.95, 0.92]
grasp:
  point_mm: [-11.0, -13.0]
  stiffness: 150.0
  taut_tension: 1.2
  slip_mm: 1.4
tool:
  tilt_deg: 35.0
  depth_mm: 1.5
  start_height_mm: 2.0
fixture:
  via_points: 4
  offset_mm: [0.0, 0.0, 0.0]
  sigma_pos: 0.002
  sigma_rot: 0.05
  stiffness_ratio: 0.5
  steps: 10
teleoperation:
  scale: 0.4
  base_rotation_deg: [0.0, 0.0, 0.0]
controller:
  stiffness: [1000.0, 1000.0, 1000.0]
  rotational_stiffness: [0.2, 0.2, 0.05]
  variable_stiffness: true
  precision_range: [0.0, 100000.0]
  rotational_precision_range: [0.0, 160.0]
  fade_range: [1.5, 4.0]
  damping_ratio: 0.7
  damping_delay: 0.2
  max_mode_frequency: 25.0
  ramp_time: 0.5
  max_force: 3.0
  max_torque: 0.05
  max_force_rate: 60.0
  max_torque_rate: 2.0
  max_state_age: 0.04
  tension_force: 1.0
  tension_fade_mm: [40.0, 55.0]
operator:
  hand_mass: 0.8
  hand_stiffness: 300.0
  hand_damping: 20.0
  wrist_inertia: 0.003
  wrist_stiffness: 2.0
  wrist_damping: 0.06
  tremor_mm: 0.06
  tremor_frequency: 9.0
  drift_mm: 0.6
  relaxation_time: 1.0
  visual_delay: 0.16
  correction_rate: 1.8
  line_error_mm: 0.5
  depth_error_mm: 0.35
  end_error_mm: 1.0
  angle_error_deg: 4.0
  snip_time: 1.2
  pull_mm: 5.0
simulation:
  physics_rate: 1000
  latency_ticks: 0
  jitter: 0.0
  encoder_resolution: 0.0
  roll_inertia_scale: 1.0
  wrist_inertia_scale: 1.0
  friction_scale: 1.0
hardware:
  right_mtm: MTMR
  right_psm: PSM1
  right_pair: null
  left_mtm: MTML
  left_psm: PSM2
  left_pair: null
  console: console
  mark_pedal: camera
  max_force: 2.0
  fault_time: 0.2
  connect_timeout: 30.0
