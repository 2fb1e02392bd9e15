# SPDX-License-Identifier: GPL-2.0
add_executable(
  cbbr-testbed
  analyze_command.cpp
  demo_command.cpp
  guest_commands.cpp
  live_commands.cpp
  main.cpp
  report_command.cpp
  scenario_commands.cpp)
target_link_libraries(cbbr-testbed PRIVATE cbbr_live cbbr_publish cbbr_runner CLI11::CLI11)
set_target_properties(cbbr-testbed PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
