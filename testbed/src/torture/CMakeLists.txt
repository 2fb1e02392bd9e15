# SPDX-License-Identifier: GPL-2.0
add_executable(
  cbbr-torture
  connection.cpp
  disturbances.cpp
  faults.cpp
  load.cpp
  main.cpp
  middlebox.cpp
  rig.cpp
  selection_trials.cpp
  sockets.cpp
  stack.cpp
  stall_trials.cpp
  trials.cpp
  upload.cpp)
target_link_libraries(cbbr-torture PRIVATE cbbr_guest cbbr_traffic)
set_target_properties(cbbr-torture PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
