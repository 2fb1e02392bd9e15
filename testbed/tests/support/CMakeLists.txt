# SPDX-License-Identifier: GPL-2.0
add_executable(support_test support_test.cpp)
target_link_libraries(support_test PRIVATE cbbr_support GTest::gmock GTest::gtest_main)
gtest_discover_tests(support_test)
