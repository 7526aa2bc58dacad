<?xml version="1.0"?>
<robot name="mtml">
  <!-- Generated from dvrk.yaml by `make models`. -->
  <material name="shell">
    <color rgba="0.86 0.87 0.89 1" />
  </material>
  <material name="dark">
    <color rgba="0.2 0.22 0.26 1" />
  </material>
  <material name="steel">
    <color rgba="0.72 0.75 0.8 1" />
  </material>
  <material name="accent">
    <color rgba="0.16 0.42 0.7 1" />
  </material>
  <link name="base">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0" />
      <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <box size="0.16 0.16 0.04" />
      </geometry>
      <origin xyz="0 0 0.13" rpy="0 0 0" />
      <material name="dark" />
    </visual>
  </link>
  <joint name="outer_yaw" type="revolute">
    <parent link="base" />
    <child link="outer_yaw" />
    <origin xyz="0 0 0" rpy="0 0 -1.570796326795" />
    <axis xyz="0 0 1" />
    <limit lower="-0.6981" upper="1.1345" effort="1.86" velocity="100" />
  </joint>
  <link name="outer_yaw">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="2.68" />
      <inertia ixx="0.0481" iyy="0.0481" izz="0.0618" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <cylinder radius="0.04" length="0.09" />
      </geometry>
      <origin xyz="0 0 0.065" rpy="0 0 0" />
      <material name="shell" />
    </visual>
  </link>
  <joint name="shoulder_pitch" type="revolute">
    <parent link="outer_yaw" />
    <child link="shoulder_pitch" />
    <origin xyz="0 0 0" rpy="1.570796326795 1.570796326795 0" />
    <axis xyz="0 0 1" />
    <limit lower="-0.2618" upper="1.1345" effort="3.22" velocity="100" />
  </joint>
  <link name="shoulder_pitch">
    <inertial>
      <origin xyz="-0.0345 0.011 0" rpy="0 0 0" />
      <mass value="6.25" />
      <inertia ixx="0.00732" iyy="0.0167" izz="0.0113" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <cylinder radius="0.04" length="0.1" />
      </geometry>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <material name="accent" />
    </visual>
    <visual>
      <geometry>
        <box size="0.2794 0.04 0.03" />
      </geometry>
      <origin xyz="0.14 0 0" rpy="0 0 0" />
      <material name="shell" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.007" length="0.2794" />
      </geometry>
      <origin xyz="0.1397 -0.07 0" rpy="0 1.570796326795 0" />
      <material name="dark" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.009" length="0.07" />
      </geometry>
      <origin xyz="0 -0.035 0" rpy="1.570796326795 1.570796326795 0" />
      <material name="dark" />
    </visual>
  </link>
  <joint name="elbow_pitch" type="revolute">
    <parent link="shoulder_pitch" />
    <child link="elbow_pitch" />
    <origin xyz="0.2794 0 0" rpy="0 0 1.570796326795" />
    <axis xyz="0 0 1" />
    <limit lower="-0.8727" upper="0.6109" effort="1.96" velocity="100" />
  </joint>
  <link name="elbow_pitch">
    <inertial>
      <origin xyz="0.0288 -0.1095 0" rpy="0 0 0" />
      <mass value="0.605" />
      <inertia ixx="0.00101" iyy="0.0526" izz="0.0525" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <cylinder radius="0.028" length="0.056" />
      </geometry>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <material name="accent" />
    </visual>
    <visual>
      <geometry>
        <box size="0.435 0.028 0.028" />
      </geometry>
      <origin xyz="0.147 0 0" rpy="0 0 0" />
      <material name="shell" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.024" length="0.048" />
      </geometry>
      <origin xyz="0.3645 0.006 0" rpy="-1.570796326795 1.570796326795 0" />
      <material name="accent" />
    </visual>
  </link>
  <joint name="wrist_platform" type="revolute">
    <parent link="elbow_pitch" />
    <child link="wrist_platform" />
    <origin xyz="0.3645 0.1506 0" rpy="-1.570796326795 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-3.5779" upper="1.658" effort="0.31" velocity="100" />
  </joint>
  <link name="wrist_platform">
    <inertial>
      <origin xyz="0.0033 -0.0464 -0.1252" rpy="0 0 0" />
      <mass value="0.1325" />
      <inertia ixx="0.000386" iyy="0.000331" izz="0.000124" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <cylinder radius="0.011" length="0.095" />
      </geometry>
      <origin xyz="0 -0.0475 -0.115" rpy="1.570796326795 1.570796326795 0" />
      <material name="dark" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.011" length="0.115" />
      </geometry>
      <origin xyz="0 -0.095 -0.0575" rpy="0 0 0" />
      <material name="dark" />
    </visual>
    <visual>
      <geometry>
        <box size="0.022 0.022 0.022" />
      </geometry>
      <origin xyz="0 -0.095 -0.115" rpy="0 0 0" />
      <material name="dark" />
    </visual>
  </link>
  <joint name="wrist_pitch" type="revolute">
    <parent link="wrist_platform" />
    <child link="wrist_pitch" />
    <origin xyz="0 0 0" rpy="1.570796326795 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-1.658" upper="3.2288" effort="0.097" velocity="100" />
  </joint>
  <link name="wrist_pitch">
    <inertial>
      <origin xyz="0.0023 -0.0313 0.0811" rpy="0 0 0" />
      <mass value="0.178" />
      <inertia ixx="0.000166" iyy="9.63e-05" izz="9.49e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <cylinder radius="0.009" length="0.02" />
      </geometry>
      <origin xyz="0 0 0.08" rpy="3.14159265359 0 3.14159265359" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.009" length="0.075" />
      </geometry>
      <origin xyz="0 -0.0375 0.07" rpy="1.570796326795 1.570796326795 0" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.009" length="0.07" />
      </geometry>
      <origin xyz="0 -0.075 0.035" rpy="3.14159265359 0 3.14159265359" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <box size="0.018 0.018 0.018" />
      </geometry>
      <origin xyz="0 0 0.07" rpy="0 0 0" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <box size="0.018 0.018 0.018" />
      </geometry>
      <origin xyz="0 -0.075 0.07" rpy="0 0 0" />
      <material name="steel" />
    </visual>
  </link>
  <joint name="wrist_yaw" type="revolute">
    <parent link="wrist_pitch" />
    <child link="wrist_yaw" />
    <origin xyz="0 0 0" rpy="-1.570796326795 -1.570796326795 0" />
    <axis xyz="0 0 1" />
    <limit lower="-0.7854" upper="0.7854" effort="0.097" velocity="100" />
  </joint>
  <link name="wrist_yaw">
    <inertial>
      <origin xyz="-0.0031 -0.0532 -0.0547" rpy="0 0 0" />
      <mass value="0.0768" />
      <inertia ixx="4.85e-05" iyy="4.48e-05" izz="3.27e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <cylinder radius="0.007" length="0.061846584384" />
      </geometry>
      <origin xyz="0 -0.03 -0.0625" rpy="0 1.325817663668 -1.570796326795" />
      <material name="dark" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.007" length="0.055" />
      </geometry>
      <origin xyz="0 -0.06 -0.0275" rpy="0 0 0" />
      <material name="dark" />
    </visual>
    <visual>
      <geometry>
        <box size="0.014 0.014 0.014" />
      </geometry>
      <origin xyz="0 -0.06 -0.055" rpy="0 0 0" />
      <material name="dark" />
    </visual>
  </link>
  <joint name="wrist_roll" type="revolute">
    <parent link="wrist_yaw" />
    <child link="wrist_roll" />
    <origin xyz="0 0 0" rpy="1.570796326795 -1.570796326795 0" />
    <axis xyz="0 0 1" />
    <limit lower="-8.3776" upper="7.854" effort="0.023" velocity="100" />
  </joint>
  <link name="wrist_roll">
    <inertial>
      <origin xyz="0 0 0.0385" rpy="0 0 0" />
      <mass value="0.0223" />
      <inertia ixx="1.38e-05" iyy="1.38e-05" izz="1e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <cylinder radius="0.007" length="0.072" />
      </geometry>
      <origin xyz="0 0 0.024" rpy="0 0 0" />
      <material name="accent" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.004" length="0.048466483264" />
      </geometry>
      <origin xyz="0 0.009 0.0175" rpy="-3.14159265359 0.380506377112 -1.570796326795" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.004" length="0.048466483264" />
      </geometry>
      <origin xyz="0 -0.009 0.0175" rpy="3.14159265359 0.380506377112 1.570796326795" />
      <material name="steel" />
    </visual>
  </link>
  <joint name="tip" type="fixed">
    <parent link="wrist_roll" />
    <child link="tip" />
    <origin xyz="0 0 0" rpy="0 0 0" />
  </joint>
  <link name="tip">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0" />
      <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
</robot>
