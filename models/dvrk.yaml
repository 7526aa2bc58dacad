# The Classic dVRK's arms, in SI units. `make models` generates the URDF files from this table.
#
# Kinematics, limits and efforts are the dVRK's published ones (jhu-dvrk/sawIntuitiveResearchKit).
# dh is modified Denavit-Hartenberg: [alpha, a, d, offset], with angles in quarter turns.
# com and inertia (about the com, principal, in 1e-3 kg m²) are in the joint's own frame.
format_version: 1

# The right hand controller. Its dynamics are estimates, fitted to the torque recordings of
# Wang et al. (RA-L 2019). Only the table as a whole is meaningful: a row is not the real link.
# bias is the motor torque that cables and counterweights add: a cubic in q, then sin q and cos q.
mtm:
  joints:
    - name: outer_yaw
      dh: [0, 0, 0, -1]
      limits: [-1.1345, 0.6981]
      effort: 1.86
      mass: 2.68
      com: [0, 0, 0]
      inertia: [48.1, 48.1, 61.8]
      viscous: 0.059
      coulomb: 0.049
      bias: [-0.031, 0.159, 0, 0, 0, 0]
    - name: shoulder_pitch
      dh: [1, 0, 0, -1]
      limits: [-0.3142, 1.1345]
      effort: 3.22
      mass: 6.25
      com: [-0.0345, 0.011, 0]
      inertia: [7.32, 16.7, 11.3]
      viscous: 0.045
      coulomb: 0.045
      bias: [-1.968, 0, 0, 0, 0, 0]
    - name: elbow_pitch # driven through a parallelogram: its friction acts on q2 + q3
      dh: [0, 0.2794, 0, 1]
      limits: [-0.8727, 0.6109]
      effort: 1.96
      mass: 0.605
      com: [0.0288, -0.1095, 0]
      inertia: [1.01, 52.6, 52.5]
      viscous: 0.054
      coulomb: 0.060
      bias: [-1.361, 0, 0, 0, 0, 0]
    - name: wrist_platform
      dh: [-1, 0.3645, 0.1506, 0]
      limits: [-1.658, 3.5779]
      effort: 0.31
      mass: 0.1325
      com: [0.0033, 0.0464, -0.1252]
      inertia: [0.386, 0.331, 0.124]
      viscous: 0.0077
      coulomb: 0.055
      bias: [-0.005, 0.0866, -0.085, 0.0229, 0, 0]
      bias_range: [-0.4, 2.8]
    - name: wrist_pitch
      dh: [1, 0, 0, 0]
      limits: [-1.658, 3.2288]
      effort: 0.097
      mass: 0.178
      com: [0.0023, -0.0313, -0.0811]
      inertia: [0.166, 0.0963, 0.0949]
      viscous: 0.0005
      coulomb: 0.0078
      bias: [-0.003, 0, 0, 0, -0.0785, 0.0338]
    - name: wrist_yaw
      dh: [-1, 0, 0, -1]
      limits: [-0.7854, 0.7854]
      effort: 0.097
      mass: 0.0768
      com: [0.0031, -0.0532, -0.0547]
      inertia: [0.0485, 0.0448, 0.0327]
      viscous: 0.0022
      coulomb: 0.0034
      bias: [0.004, 0, 0, 0, 0, 0]
    - name: wrist_roll
      dh: [1, 0, 0, 1]
      limits: [-8.3776, 7.854]
      effort: 0.023
      mass: 0.0223
      com: [0, 0, 0.0385]
      inertia: [0.0138, 0.0138, 0.010]
      viscous: 0.00007
      coulomb: 0.0015
      bias: [0.0002, 0, 0, 0, 0, 0]
  tip: [0, 0, 0, 1]
  posture: [-0.1, 0.2, -0.1, 0.9, 0.5, 0, -2.1]

# The left one is taken for a mirror image.
mtm_left:
  reversed_joints: [outer_yaw, wrist_platform, wrist_yaw, wrist_roll]
  mirrored_axis: {wrist_platform: 1, wrist_pitch: 2, wrist_yaw: 0}
  limits:
    outer_yaw: [-0.6981, 1.1345]
    shoulder_pitch: [-0.2618, 1.1345]
    wrist_platform: [-3.5779, 1.658]

# The instrument arm. Its masses and servo gains [stiffness, damping] are plausible values of our
# own, with the drives' inertia lumped into the links. They shape its lag, and no force in the hand.
psm:
  joints:
    - name: yaw
      dh: [1, 0, 0, 1]
      limits: [-1.588, 1.588]
      effort: 3.32
      mass: 1.5
      com: [0, 0, -0.2]
      inertia: [20, 20, 20]
      servo: [120, 3.5]
    - name: pitch
      dh: [-1, 0, 0, -1]
      limits: [-0.925, 0.925]
      effort: 3.32
      mass: 1.0
      com: [0, 0, 0]
      inertia: [10, 10, 15]
      servo: [120, 3.0]
    - name: insertion
      prismatic: true
      dh: [1, 0, -0.4318, 0]
      limits: [0, 0.24]
      effort: 9.88
      mass: 0.3
      com: [0, 0, 0.15]
      inertia: [2, 2, 0.2]
      servo: [6000, 80]
    - name: roll
      dh: [0, 0, 0.4162, 0]
      limits: [-4.5379, 4.5379]
      effort: 0.33
      mass: 0.02
      com: [0, 0, -0.2]
      inertia: [0.3, 0.3, 0.3]
      servo: [6, 0.12]
    - name: wrist_pitch
      dh: [-1, 0, 0, -1]
      limits: [-1.3963, 1.3963]
      effort: 0.25
      mass: 0.002
      com: [0.0045, 0, 0]
      inertia: [0.15, 0.15, 0.15]
      servo: [4, 0.07]
    - name: wrist_yaw
      dh: [-1, 0.0091, 0, -1]
      limits: [-1.3963, 1.3963]
      effort: 0.20
      mass: 0.001
      com: [0, 0, 0]
      inertia: [0.15, 0.15, 0.15]
      servo: [4, 0.06]
  tip: [-0.5, 0.5, 0.5, 0.5]
  posture: [0.767, 0.382, 0.163, 0.064, 0.210, 0.102]
  least_insertion: 0.061 # keeps the wrist 45 mm from the remote centre
  jaws:
    opening: 0.6981 # each blade turns by half
    effort: 0.16
    length: 0.010 # from the hinge to the cutting point; an estimate
    mass: 0.0005
    inertia: 0.04
    servo: [1.0, 0.012]
