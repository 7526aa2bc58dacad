cmake_minimum_required(VERSION 3.16)
project(crtk_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

# In the wheels, these name folders of the machine that built them.
foreach(package std_msgs builtin_interfaces)
  set_target_properties(
    ${package}::${package}__rosidl_generator_py PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")
endforeach()

rosidl_generate_interfaces(
  crtk_msgs msg/OperatingState.msg msg/StringStamped.msg DEPENDENCIES std_msgs)
ament_package()
