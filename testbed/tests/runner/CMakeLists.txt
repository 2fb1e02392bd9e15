# SPDX-License-Identifier: GPL-2.0
add_executable(runner_test runner_test.cpp)
target_link_libraries(runner_test PRIVATE cbbr_runner GTest::gmock GTest::gtest_main)
gtest_discover_tests(runner_test)
