# SPDX-License-Identifier: GPL-2.0
add_library(synthetic_capture STATIC synthetic_capture.cpp)
target_include_directories(synthetic_capture PUBLIC .)
target_link_libraries(synthetic_capture PUBLIC cbbr_analysis fmt::fmt)

add_executable(analysis_test
  analyze_test.cpp
  delivery_delay_test.cpp
  expected_flows_test.cpp
  iperf3_test.cpp
  metrics_test.cpp
  range_set_test.cpp
  reassembly_test.cpp
  timed_ranges_test.cpp
  user_captures_test.cpp
  wire_format_test.cpp)
target_compile_definitions(analysis_test PRIVATE CBBR_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(analysis_test PRIVATE synthetic_capture GTest::gmock GTest::gtest_main)
gtest_discover_tests(analysis_test)

add_executable(analysis_benchmark EXCLUDE_FROM_ALL analysis_benchmark.cpp)
target_link_libraries(analysis_benchmark PRIVATE synthetic_capture)

add_executable(capture_seeds EXCLUDE_FROM_ALL capture_seeds.cpp)
target_link_libraries(capture_seeds PRIVATE synthetic_capture)

# Always compiled, so that they cannot rot; only Clang can link them. See scripts/run-fuzzers.
foreach(fuzzer capture_fuzz trace_fuzz)
  add_library(${fuzzer}_target OBJECT ${fuzzer}.cpp)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    add_executable(${fuzzer} EXCLUDE_FROM_ALL)
    target_link_libraries(${fuzzer} PRIVATE ${fuzzer}_target cbbr_analysis fmt::fmt)
    target_link_options(${fuzzer} PRIVATE -fsanitize=fuzzer)
  endif()
endforeach()

add_executable(cross_check_test cross_check_test.cpp)
target_compile_definitions(cross_check_test PRIVATE
  CBBR_SOURCE_DIR="${PROJECT_SOURCE_DIR}" CBBR_TESTBED="$<TARGET_FILE:cbbr-testbed>")
target_link_libraries(cross_check_test
  PRIVATE cbbr_results synthetic_capture GTest::gmock GTest::gtest_main)
add_dependencies(cross_check_test cbbr-testbed)
gtest_discover_tests(cross_check_test PROPERTIES LABELS guest TIMEOUT 7200)
