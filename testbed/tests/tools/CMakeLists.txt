# SPDX-License-Identifier: GPL-2.0
add_executable(tools_test command_line_test.cpp)
target_compile_definitions(tools_test PRIVATE CBBR_COST="$<TARGET_FILE:cbbr-cost>"
                                              CBBR_TORTURE="$<TARGET_FILE:cbbr-torture>")
target_link_libraries(tools_test PRIVATE cbbr_support GTest::gmock GTest::gtest_main)
add_dependencies(tools_test cbbr-cost cbbr-torture)
gtest_discover_tests(tools_test)
