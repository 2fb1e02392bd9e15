# SPDX-License-Identifier: GPL-2.0
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_library(cbbr_live_commands STATIC live_commands.cpp)
target_link_libraries(cbbr_live_commands PRIVATE cbbr_live cbbr_units CLI11::CLI11)

set(changelog ${PROJECT_SOURCE_DIR}/../debian/changelog)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${changelog})
file(STRINGS ${changelog} newest_entry LIMIT_COUNT 1)
string(REGEX REPLACE ".*[(](.*)[)].*" "\\1" version "${newest_entry}")

add_executable(cbbrctl cbbrctl_main.cpp)
target_compile_definitions(cbbrctl PRIVATE CBBR_VERSION="${version}")
target_link_libraries(cbbrctl PRIVATE cbbr_live_commands)
if(CBBR_CTL_ONLY)
  return()
endif()

add_executable(
  cbbr-testbed
  analyze_command.cpp
  demo_command.cpp
  guest_commands.cpp
  main.cpp
  report_command.cpp
  scenario_commands.cpp)
target_link_libraries(cbbr-testbed PRIVATE cbbr_live_commands cbbr_publish cbbr_runner CLI11::CLI11)
