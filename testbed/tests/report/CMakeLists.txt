# SPDX-License-Identifier: GPL-2.0
add_executable(report_test report_test.cpp table_test.cpp)
target_compile_definitions(report_test PRIVATE CBBR_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_include_directories(report_test PRIVATE ../results)
target_link_libraries(report_test PRIVATE cbbr_report fmt::fmt GTest::gmock GTest::gtest_main)
gtest_discover_tests(report_test)
