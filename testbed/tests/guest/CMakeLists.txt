# SPDX-License-Identifier: GPL-2.0
add_executable(guest_test drivers_test.cpp guest_test.cpp installation_test.cpp stopwatch_test.cpp)
target_link_libraries(guest_test PRIVATE cbbr_guest GTest::gmock GTest::gtest_main)
gtest_discover_tests(guest_test)
