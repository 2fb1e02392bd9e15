# SPDX-License-Identifier: GPL-2.0
add_library(cbbr_guest STATIC drivers.cpp guest.cpp hypervisor.cpp installation.cpp kernel_log.cpp
                              machine.cpp stopwatch.cpp uml_failure.cpp)
target_link_libraries(cbbr_guest PUBLIC cbbr_support)
cbbr_embed(cbbr_guest init_script ${CMAKE_CURRENT_SOURCE_DIR}/init.sh)
