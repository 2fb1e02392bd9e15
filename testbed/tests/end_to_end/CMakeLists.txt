# SPDX-License-Identifier: GPL-2.0
add_executable(
  end_to_end_test dead_link_test.cpp guest_command_test.cpp instrument_test.cpp live_test.cpp
                  replay_test.cpp running_test.cpp testbed_fixture.cpp)
target_compile_definitions(
  end_to_end_test PRIVATE CBBR_TESTBED="$<TARGET_FILE:cbbr-testbed>"
                          CBBRCTL="$<TARGET_FILE:cbbrctl>"
                          CBBR_TC_SHIM="$<TARGET_FILE:cbbr_tc_shim>"
                          CBBR_INSTRUMENT="${CMAKE_CURRENT_SOURCE_DIR}/instrument"
                          CBBR_LIVE_RIG="${CMAKE_CURRENT_SOURCE_DIR}/live_rig.sh")
target_link_libraries(end_to_end_test PRIVATE cbbr_results cbbr_support GTest::gmock
                                              GTest::gtest_main)
add_dependencies(end_to_end_test cbbr-testbed cbbrctl)
# Guests have limits of their own, which leave out waits for a busy host; this is a last resort.
gtest_discover_tests(end_to_end_test PROPERTIES LABELS guest TIMEOUT 7200)
