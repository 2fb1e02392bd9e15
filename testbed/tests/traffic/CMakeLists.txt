# SPDX-License-Identifier: GPL-2.0
add_executable(traffic_test busy_reader_test.cpp traffic_test.cpp)
target_link_libraries(traffic_test PRIVATE cbbr_traffic GTest::gmock GTest::gtest_main)
gtest_discover_tests(traffic_test)
