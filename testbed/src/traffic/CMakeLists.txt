# SPDX-License-Identifier: GPL-2.0
find_library(PCAP_LIBRARY pcap REQUIRED)

# Preloaded into iperf3. It uses nothing of the C++ runtime, which would slow every start.
add_library(cbbr_iperf_shim MODULE busy_reader.cpp iperf_shim.cpp socket_policy.cpp)
target_compile_options(cbbr_iperf_shim PRIVATE -fno-exceptions -fvisibility=hidden)
target_link_options(cbbr_iperf_shim PRIVATE -s -Wl,--as-needed,-z,now)

add_library(
  cbbr_traffic STATIC
  busy_reader.cpp
  capture.cpp
  endpoint.cpp
  flow_plan.cpp
  iperf_flow.cpp
  ledger.cpp
  object_flow.cpp
  own_flow.cpp
  pattern.cpp
  pattern_socket.cpp
  socket_policy.cpp
  stream_flow.cpp
  subflow_census.cpp)
target_link_libraries(cbbr_traffic PUBLIC cbbr_topology PRIVATE ${PCAP_LIBRARY})
cbbr_embed(cbbr_traffic iperf_shim ${CMAKE_CURRENT_BINARY_DIR}/libcbbr_iperf_shim.so
           cbbr_iperf_shim)
