# SPDX-License-Identifier: GPL-2.0
find_package(nlohmann_json REQUIRED)

add_executable(results_test results_json_test.cpp results_test.cpp)
target_compile_definitions(results_test PRIVATE CBBR_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(results_test
  PRIVATE cbbr_results fmt::fmt nlohmann_json::nlohmann_json GTest::gmock GTest::gtest_main)
gtest_discover_tests(results_test)
