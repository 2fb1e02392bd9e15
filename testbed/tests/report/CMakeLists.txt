# SPDX-License-Identifier: GPL-2.0
add_executable(report_test commands_test.cpp report_test.cpp table_test.cpp)
target_compile_definitions(report_test PRIVATE
  CBBR_SOURCE_DIR="${PROJECT_SOURCE_DIR}" CBBR_TESTBED="$<TARGET_FILE:cbbr-testbed>")
target_include_directories(report_test PRIVATE ../results)
target_link_libraries(report_test
  PRIVATE cbbr_report synthetic_capture GTest::gmock GTest::gtest_main)
add_dependencies(report_test cbbr-testbed)
gtest_discover_tests(report_test)
