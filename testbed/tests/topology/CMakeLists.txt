# SPDX-License-Identifier: GPL-2.0
add_executable(topology_test release_schedule_test.cpp topology_test.cpp)
target_link_libraries(topology_test PRIVATE cbbr_topology GTest::gmock GTest::gtest_main)
gtest_discover_tests(topology_test)
