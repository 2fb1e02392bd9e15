# SPDX-License-Identifier: GPL-2.0
add_library(cbbr_tc_shim MODULE tc_shim.cpp)
target_compile_options(cbbr_tc_shim PRIVATE -fno-exceptions -fvisibility=hidden)
target_link_options(cbbr_tc_shim PRIVATE -s -Wl,--as-needed,-z,now)
target_link_libraries(cbbr_tc_shim PRIVATE ${MNL_LIBRARY})

add_library(
  cbbr_topology STATIC
  batch_tool.cpp
  device.cpp
  hops.cpp
  host.cpp
  kernel_features.cpp
  layout.cpp
  mininet.cpp
  mptcp_stack.cpp
  net_namespace.cpp
  network.cpp
  packet_port.cpp
  relay.cpp
  release_schedule.cpp
  rig.cpp
  routing.cpp
  settings.cpp
  shaper.cpp
  shaping.cpp
  variant_selection.cpp)
target_link_libraries(cbbr_topology PUBLIC cbbr_netlink cbbr_support)
cbbr_embed(cbbr_topology mininet_script ${CMAKE_CURRENT_SOURCE_DIR}/build_network.py)
cbbr_embed(cbbr_topology tc_shim ${CMAKE_CURRENT_BINARY_DIR}/libcbbr_tc_shim.so cbbr_tc_shim)
