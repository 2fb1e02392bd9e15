# SPDX-License-Identifier: GPL-2.0
find_library(PCAP_LIBRARY pcap REQUIRED)
find_library(NETTLE_LIBRARY nettle REQUIRED)
find_package(nlohmann_json REQUIRED)
find_library(WIRETAP_LIBRARY wiretap REQUIRED)
find_library(WSUTIL_LIBRARY wsutil REQUIRED)
find_path(WIRETAP_INCLUDE_DIR wiretap/wtap.h PATH_SUFFIXES wireshark REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(GLIB REQUIRED IMPORTED_TARGET glib-2.0)

# A library of its own, so that Wireshark's and GLib's headers reach no other file.
add_library(cbbr_wiretap STATIC wiretap_reader.cpp)
target_include_directories(cbbr_wiretap SYSTEM PRIVATE ${WIRETAP_INCLUDE_DIR})
target_link_libraries(cbbr_wiretap PRIVATE ${WIRETAP_LIBRARY} ${WSUTIL_LIBRARY} PkgConfig::GLIB)

add_library(cbbr_analysis STATIC
  analyze.cpp
  capacity.cpp
  capture_faults.cpp
  capture_reader.cpp
  clock_steps.cpp
  connection.cpp
  connection_table.cpp
  data_stream.cpp
  delivery_timer.cpp
  echo_timer.cpp
  file_arguments.cpp
  flow_choice.cpp
  frame_decoder.cpp
  frame_reader.cpp
  histogram.cpp
  interface_files.cpp
  iperf3.cpp
  iperf3_log.cpp
  metric_scope.cpp
  metrics.cpp
  mptcp_key.cpp
  named_paths.cpp
  object_times.cpp
  packet.cpp
  packet_sorter.cpp
  packet_stream.cpp
  path_recorder.cpp
  plain_file.cpp
  rtt_probing.cpp
  sighting_filter.cpp
  subflow_stream.cpp
  trace_reader.cpp
  user_files.cpp)
target_link_libraries(cbbr_analysis
  PUBLIC cbbr_support
  PRIVATE cbbr_wiretap fmt::fmt nlohmann_json::nlohmann_json ${PCAP_LIBRARY} ${NETTLE_LIBRARY})
