# SPDX-License-Identifier: GPL-2.0
add_library(cbbr_publish STATIC
  answer_formats.cpp
  answer_plots.cpp
  answers.cpp
  fill_pages.cpp
  markdown.cpp
  reading.cpp
  saved_results.cpp
  table_rows.cpp)
target_link_libraries(cbbr_publish PUBLIC cbbr_expect cbbr_report cbbr_support PRIVATE fmt::fmt)
