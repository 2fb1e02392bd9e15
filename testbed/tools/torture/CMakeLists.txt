# SPDX-License-Identifier: GPL-2.0
add_executable(
  cbbr-torture
  bad_receivers.cpp
  callback_trials.cpp
  connection.cpp
  disturbances.cpp
  faults.cpp
  lifetime_trials.cpp
  load.cpp
  main.cpp
  middlebox.cpp
  pacing_trials.cpp
  path_rig.cpp
  resource_trials.cpp
  segment.cpp
  selection_trials.cpp
  socket_listing.cpp
  sockets.cpp
  stack.cpp
  stall_trials.cpp
  trials.cpp
  upload.cpp
  wrap_trials.cpp)
target_include_directories(cbbr-torture PRIVATE ..)
target_link_libraries(cbbr-torture PRIVATE cbbr_guest cbbr_traffic CLI11::CLI11)
set_target_properties(cbbr-torture PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
