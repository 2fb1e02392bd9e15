# SPDX-License-Identifier: GPL-2.0
add_executable(cost_test judge_test.cpp ledger_test.cpp)
target_link_libraries(cost_test PRIVATE cbbr_cost cbbr_cost_ledger GTest::gmock GTest::gtest_main)
gtest_discover_tests(cost_test)

# The gap leaves the target to `make bench`: here only a run that does not count fails.
add_test(NAME Cost.CountsInARealGuest
         COMMAND cbbr-cost --variant cbbr+arp --known-gap subflows-2=not-judged-here subflows-2)
set_tests_properties(Cost.CountsInARealGuest PROPERTIES LABELS guest TIMEOUT 7200)
