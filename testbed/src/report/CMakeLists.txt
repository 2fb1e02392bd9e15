# SPDX-License-Identifier: GPL-2.0
find_library(NETTLE_LIBRARY nettle REQUIRED)

add_library(cbbr_report STATIC
  case_figures.cpp
  comparison_figures.cpp
  figure.cpp
  html_page.cpp
  report.cpp
  summary.cpp
  terminal_table.cpp
  trace_figure.cpp)
target_link_libraries(cbbr_report PUBLIC cbbr_results PRIVATE cbbr_support ${NETTLE_LIBRARY})
