<?xml version="1.0"?>
<robot name="psm">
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
        <box size="0.1 0.12 0.1" />
      </geometry>
      <origin xyz="0 -0.42 0" rpy="0 0 0" />
      <material name="dark" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.03" length="0.2" />
      </geometry>
      <origin xyz="0 -0.42 -0.1" rpy="3.14159265359 0 3.14159265359" />
      <material name="dark" />
    </visual>
  </link>
  <joint name="yaw" type="revolute">
    <parent link="base" />
    <child link="yaw" />
    <origin xyz="0 0 0" rpy="1.570796326795 -1.570796326795 0" />
    <axis xyz="0 0 1" />
    <limit lower="-1.588" upper="1.588" effort="3.32" velocity="100" />
  </joint>
  <link name="yaw">
    <inertial>
      <origin xyz="0 0 -0.2" rpy="0 0 0" />
      <mass value="1.5" />
      <inertia ixx="0.02" iyy="0.02" izz="0.02" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <cylinder radius="0.03" length="0.16" />
      </geometry>
      <origin xyz="0 0 0.28" rpy="0 0 0" />
      <material name="shell" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.016" length="0.07" />
      </geometry>
      <origin xyz="0 0.035 0.2" rpy="-1.570796326795 1.570796326795 0" />
      <material name="accent" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.012" length="0.059775252989" />
      </geometry>
      <origin xyz="0.029552020666 0.07 0.195533648913" rpy="3.14159265359 1.420796326795 3.14159265359" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.012" length="0.059775252989" />
      </geometry>
      <origin xyz="0.086016268006 0.07 0.178067210404" rpy="3.14159265359 1.120796326795 3.14159265359" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.012" length="0.059775252989" />
      </geometry>
      <origin xyz="0.134796938302 0.07 0.144694558318" rpy="3.14159265359 0.820796326795 3.14159265359" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.012" length="0.059775252989" />
      </geometry>
      <origin xyz="0.171536599559 0.07 0.098396772275" rpy="3.14159265359 0.520796326795 3.14159265359" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.012" length="0.059775252989" />
      </geometry>
      <origin xyz="0.192953407257 0.07 0.043309495614" rpy="3.14159265359 0.220796326795 3.14159265359" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.012" length="0.059775252989" />
      </geometry>
      <origin xyz="0.197134261748 0.07 -0.015646489303" rpy="-3.14159265359 0.079203673205 0" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.012" length="0.059775252989" />
      </geometry>
      <origin xyz="0.183705699753 0.07 -0.073204819929" rpy="-3.14159265359 0.379203673205 0" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.012" length="0.059775252989" />
      </geometry>
      <origin xyz="0.15386725472 0.07 -0.124223982014" rpy="-3.14159265359 0.679203673205 0" />
      <material name="steel" />
    </visual>
  </link>
  <joint name="pitch" type="revolute">
    <parent link="yaw" />
    <child link="pitch" />
    <origin xyz="0 0 0" rpy="-1.570796326795 -1.570796326795 0" />
    <axis xyz="0 0 1" />
    <limit lower="-0.925" upper="0.925" effort="3.32" velocity="100" />
  </joint>
  <link name="pitch">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="1" />
      <inertia ixx="0.01" iyy="0.01" izz="0.015" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <box size="0.04 0.4 0.025" />
      </geometry>
      <origin xyz="0 0.24 0.045" rpy="0 0 0" />
      <material name="shell" />
    </visual>
    <visual>
      <geometry>
        <box size="0.06 0.05 0.04" />
      </geometry>
      <origin xyz="0 0.2 0.07" rpy="0 0 0" />
      <material name="dark" />
    </visual>
    <visual>
      <geometry>
        <box size="0.026 0.018 0.05" />
      </geometry>
      <origin xyz="0 0.05 0.018" rpy="0 0 0" />
      <material name="accent" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.0062" length="0.072" />
      </geometry>
      <origin xyz="0 0.024 0" rpy="-1.570796326795 1.570796326795 0" />
      <material name="steel" />
    </visual>
  </link>
  <joint name="insertion" type="prismatic">
    <parent link="pitch" />
    <child link="insertion" />
    <origin xyz="0 0.4318 0" rpy="1.570796326795 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="0" upper="0.24" effort="9.88" velocity="100" />
  </joint>
  <link name="insertion">
    <inertial>
      <origin xyz="0 0 0.15" rpy="0 0 0" />
      <mass value="0.3" />
      <inertia ixx="0.002" iyy="0.002" izz="0.0002" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <box size="0.06 0.045 0.08" />
      </geometry>
      <origin xyz="0 0 -0.02" rpy="0 0 0" />
      <material name="accent" />
    </visual>
  </link>
  <joint name="roll" type="revolute">
    <parent link="insertion" />
    <child link="roll" />
    <origin xyz="0 0 0.4162" rpy="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-4.5379" upper="4.5379" effort="0.33" velocity="100" />
  </joint>
  <link name="roll">
    <inertial>
      <origin xyz="0 0 -0.2" rpy="0 0 0" />
      <mass value="0.02" />
      <inertia ixx="0.0003" iyy="0.0003" izz="0.0003" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <cylinder radius="0.004" length="0.392" />
      </geometry>
      <origin xyz="0 0 -0.204" rpy="0 0 0" />
      <material name="dark" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.0034" length="0.008" />
      </geometry>
      <origin xyz="0 0 -0.004" rpy="0 0 0" />
      <material name="steel" />
    </visual>
  </link>
  <joint name="wrist_pitch" type="revolute">
    <parent link="roll" />
    <child link="wrist_pitch" />
    <origin xyz="0 0 0" rpy="-1.570796326795 -1.570796326795 0" />
    <axis xyz="0 0 1" />
    <limit lower="-1.3963" upper="1.3963" effort="0.25" velocity="100" />
  </joint>
  <link name="wrist_pitch">
    <inertial>
      <origin xyz="0.0045 0 0" rpy="0 0 0" />
      <mass value="0.002" />
      <inertia ixx="0.00015" iyy="0.00015" izz="0.00015" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <cylinder radius="0.003" length="0.006" />
      </geometry>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <cylinder radius="0.0021" length="0.0091" />
      </geometry>
      <origin xyz="0.00455 0 0" rpy="0 1.570796326795 0" />
      <material name="steel" />
    </visual>
  </link>
  <joint name="wrist_yaw" type="revolute">
    <parent link="wrist_pitch" />
    <child link="wrist_yaw" />
    <origin xyz="0.0091 0 0" rpy="-1.570796326795 -1.570796326795 0" />
    <axis xyz="0 0 1" />
    <limit lower="-1.3963" upper="1.3963" effort="0.2" velocity="100" />
  </joint>
  <link name="wrist_yaw">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0.001" />
      <inertia ixx="0.00015" iyy="0.00015" izz="0.00015" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <cylinder radius="0.0022" length="0.004" />
      </geometry>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <material name="dark" />
    </visual>
  </link>
  <joint name="tip" type="fixed">
    <parent link="wrist_yaw" />
    <child link="tip" />
    <origin xyz="0 0 0" rpy="-1.570796326795 1.570796326795 0" />
  </joint>
  <link name="tip">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0" />
      <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
  <joint name="jaw_1" type="revolute">
    <parent link="tip" />
    <child link="jaw_1" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="0" upper="0.34905" effort="0.16" velocity="100" />
  </joint>
  <link name="jaw_1">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0.0005" />
      <inertia ixx="4e-05" iyy="4e-05" izz="4e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <box size="0.0006 0.0017 0.005" />
      </geometry>
      <origin xyz="-0.0003 -0.00085 0.0025" rpy="0 0 0" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <box size="0.0006 0.0012 0.003" />
      </geometry>
      <origin xyz="-0.0003 -0.0006 0.0065" rpy="0 0 0" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <box size="0.0006 0.0007 0.002" />
      </geometry>
      <origin xyz="-0.0003 -0.00035 0.009" rpy="0 0 0" />
      <material name="steel" />
    </visual>
  </link>
  <joint name="jaw_2" type="revolute">
    <parent link="tip" />
    <child link="jaw_2" />
    <origin xyz="0 0 0" rpy="0 0 0" />
    <axis xyz="-1 0 0" />
    <limit lower="0" upper="0.34905" effort="0.16" velocity="100" />
  </joint>
  <link name="jaw_2">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0.0005" />
      <inertia ixx="4e-05" iyy="4e-05" izz="4e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <box size="0.0006 0.0017 0.005" />
      </geometry>
      <origin xyz="0.0003 0.00085 0.0025" rpy="0 0 0" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <box size="0.0006 0.0012 0.003" />
      </geometry>
      <origin xyz="0.0003 0.0006 0.0065" rpy="0 0 0" />
      <material name="steel" />
    </visual>
    <visual>
      <geometry>
        <box size="0.0006 0.0007 0.002" />
      </geometry>
      <origin xyz="0.0003 0.00035 0.009" rpy="0 0 0" />
      <material name="steel" />
    </visual>
  </link>
</robot>
