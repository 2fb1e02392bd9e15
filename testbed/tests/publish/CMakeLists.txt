# SPDX-License-Identifier: GPL-2.0
add_executable(publish_test answers_test.cpp tables_test.cpp)
target_compile_definitions(publish_test PRIVATE
  CBBR_SOURCE_DIR="${PROJECT_SOURCE_DIR}" CBBR_TESTBED="$<TARGET_FILE:cbbr-testbed>")
target_link_libraries(publish_test PRIVATE cbbr_publish GTest::gmock GTest::gtest_main)
add_dependencies(publish_test cbbr-testbed)
gtest_discover_tests(publish_test)
