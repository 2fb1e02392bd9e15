# SPDX-License-Identifier: GPL-2.0
add_library(cbbr_expect STATIC comparison.cpp evaluator.cpp judge.cpp looks.cpp run_index.cpp)
target_link_libraries(cbbr_expect PUBLIC cbbr_plan cbbr_results PRIVATE fmt::fmt)
