# SPDX-License-Identifier: GPL-2.0
find_library(PCAP_LIBRARY pcap REQUIRED)
find_library(NETTLE_LIBRARY nettle REQUIRED)
find_package(nlohmann_json REQUIRED)

add_library(cbbr_analysis STATIC
  analyze.cpp
  capacity.cpp
  capture_reader.cpp
  connection.cpp
  connection_table.cpp
  data_stream.cpp
  delivery_timer.cpp
  echo_timer.cpp
  frame_decoder.cpp
  histogram.cpp
  iperf3.cpp
  metric_scope.cpp
  metrics.cpp
  mptcp_key.cpp
  object_times.cpp
  packet.cpp
  path_recorder.cpp
  rtt_probing.cpp
  subflow_stream.cpp
  trace_reader.cpp)
target_link_libraries(cbbr_analysis
  PUBLIC cbbr_support
  PRIVATE fmt::fmt nlohmann_json::nlohmann_json ${PCAP_LIBRARY} ${NETTLE_LIBRARY})
