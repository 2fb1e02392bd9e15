# SPDX-License-Identifier: GPL-2.0
# The kernel's decision code, compiled for user space. Undefined behaviour ends a test.
set(repository ${PROJECT_SOURCE_DIR}/..)
file(GLOB_RECURSE decisions CONFIGURE_DEPENDS
  ${repository}/net/mptcp/cbbr/*.c ${repository}/net/mptcp/arp/*.c)
list(FILTER decisions EXCLUDE REGEX
  "/(congestion|connection|holdoff|proc|siblings|sockets|subflow|timeout)\\.c$")

add_library(kernel_decisions STATIC ${decisions})
target_include_directories(kernel_decisions PUBLIC ${repository}/include ${repository}/net/mptcp)
# As in the kernel's own build.
set_target_properties(kernel_decisions PROPERTIES UNITY_BUILD OFF)
target_compile_options(kernel_decisions PRIVATE -Wno-sign-compare -Wno-unused-parameter)
target_compile_options(kernel_decisions PRIVATE -fsanitize=undefined -fno-sanitize-recover=all)
target_link_options(kernel_decisions INTERFACE -fsanitize=undefined)

add_executable(decisions_test
  arithmetic_test.cpp coupling_test.cpp path_model_test.cpp redundancy_test.cpp schedule_test.cpp
  sender.cpp)
target_link_libraries(decisions_test PRIVATE kernel_decisions GTest::gtest_main)
gtest_discover_tests(decisions_test)
