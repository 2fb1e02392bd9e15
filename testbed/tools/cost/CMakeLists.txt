# SPDX-License-Identifier: GPL-2.0
add_library(cbbr_cost_ledger STATIC code_map.cpp ledger.cpp)
target_include_directories(cbbr_cost_ledger PUBLIC ..)
set_target_properties(cbbr_cost_ledger PROPERTIES POSITION_INDEPENDENT_CODE ON
                                                  CXX_VISIBILITY_PRESET hidden)

# Loaded into QEMU.
add_library(cbbr_cost_plugin MODULE plugin.cpp)
set_target_properties(cbbr_cost_plugin PROPERTIES CXX_VISIBILITY_PRESET hidden)
target_link_libraries(cbbr_cost_plugin PRIVATE cbbr_cost_ledger)
target_link_options(cbbr_cost_plugin PRIVATE -s)

add_library(cbbr_cost STATIC judge.cpp rows.cpp sample.cpp slab.cpp tables.cpp)
target_include_directories(cbbr_cost PUBLIC ..)
target_link_libraries(cbbr_cost PUBLIC cbbr_support)

add_executable(cbbr-cost agent.cpp connections.cpp main.cpp router_rig.cpp set_ups.cpp)
target_link_libraries(cbbr-cost PRIVATE cbbr_cost cbbr_guest cbbr_traffic CLI11::CLI11)
set_target_properties(cbbr-cost PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
cbbr_embed(cbbr-cost cost_plugin ${CMAKE_CURRENT_BINARY_DIR}/libcbbr_cost_plugin.so
           cbbr_cost_plugin)
