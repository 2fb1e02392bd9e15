# SPDX-License-Identifier: GPL-2.0
add_library(
  cbbr_live STATIC
  check_endpoints.cpp
  check_fullmesh.cpp
  check_kernel.cpp
  check_modules.cpp
  check_routing.cpp
  check_sysctls.cpp
  diagnose.cpp
  finding.cpp
  gather.cpp
  links.cpp
  netlink_facts.cpp
  subflow_table.cpp
  watch.cpp)
target_link_libraries(cbbr_live PUBLIC cbbr_support PRIVATE cbbr_netlink cbbr_units)
