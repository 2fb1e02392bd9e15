# SPDX-License-Identifier: GPL-2.0
add_executable(expect_test judge_test.cpp mean_test.cpp)
target_link_libraries(expect_test PRIVATE cbbr_expect GTest::gtest_main)
gtest_discover_tests(expect_test)
