# SPDX-License-Identifier: GPL-2.0
add_executable(plan_test plan_test.cpp shipped_test.cpp)
target_link_libraries(plan_test PRIVATE cbbr_plan GTest::gtest_main)
target_compile_definitions(plan_test PRIVATE CBBR_SCENARIOS="${PROJECT_SOURCE_DIR}/scenarios")
gtest_discover_tests(plan_test)
