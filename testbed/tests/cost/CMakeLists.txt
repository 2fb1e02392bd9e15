# SPDX-License-Identifier: GPL-2.0
add_executable(cost_test judge_test.cpp ledger_test.cpp)
target_link_libraries(cost_test PRIVATE cbbr_cost cbbr_cost_ledger GTest::gmock GTest::gtest_main)
gtest_discover_tests(cost_test)
