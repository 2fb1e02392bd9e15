# SPDX-License-Identifier: GPL-2.0
add_library(cbbr_support STATIC
  columns.cpp files.cpp interrupt.cpp ip_address.cpp pipe.cpp process.cpp scratch_file.cpp
  socket.cpp text.cpp utf8.cpp)
target_link_libraries(cbbr_support PUBLIC fmt::fmt Threads::Threads)

# Apart, so that only its users link libmnl.
find_library(MNL_LIBRARY mnl REQUIRED)
add_library(cbbr_netlink STATIC netlink.cpp)
target_link_libraries(cbbr_netlink PUBLIC cbbr_support ${MNL_LIBRARY})
