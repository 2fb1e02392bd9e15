# SPDX-License-Identifier: GPL-2.0
add_executable(scenario_test
  base_test.cpp check_test.cpp mahimahi_test.cpp real_links_test.cpp refusal_test.cpp
  scenario_test.cpp short_form_test.cpp sweep_test.cpp text_test.cpp units_test.cpp
  workload_test.cpp)
target_link_libraries(scenario_test PRIVATE cbbr_scenario cbbr_support GTest::gmock
                                            GTest::gtest_main)
gtest_discover_tests(scenario_test)

# Compiled in every build, so that it keeps up with the code; only Clang can link it.
# scripts/run-fuzzers runs it.
add_library(scenario_fuzz_target OBJECT fuzz.cpp)
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  add_executable(scenario_fuzz EXCLUDE_FROM_ALL)
  target_link_libraries(scenario_fuzz PRIVATE scenario_fuzz_target cbbr_plan)
  target_link_options(scenario_fuzz PRIVATE -fsanitize=fuzzer)
endif()
