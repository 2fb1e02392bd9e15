# SPDX-License-Identifier: GPL-2.0
add_executable(live_test diagnose_test.cpp subflow_table_test.cpp)
target_link_libraries(live_test PRIVATE cbbr_live GTest::gtest_main)
gtest_discover_tests(live_test)
