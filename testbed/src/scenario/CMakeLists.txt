# SPDX-License-Identifier: GPL-2.0
# Command lines take the same units as scenarios.
add_library(cbbr_units STATIC text.cpp units.cpp)
target_link_libraries(cbbr_units PRIVATE fmt::fmt)
if(CBBR_CTL_ONLY)
  return()
endif()

find_package(tomlplusplus REQUIRED)

add_library(cbbr_scenario STATIC
  base.cpp course.cpp input_file.cpp link_models.cpp mahimahi.cpp node.cpp parse_check.cpp
  read_course.cpp read_expectations.cpp read_link.cpp
  read_network.cpp read_setup.cpp read_variants.cpp scenario.cpp short_form.cpp sweep.cpp
  timeline.cpp read_workload.cpp toml.cpp)
# The analysis owns the names of the metrics that a check may use.
target_link_libraries(
  cbbr_scenario
  PUBLIC cbbr_units
  PRIVATE cbbr_analysis fmt::fmt tomlplusplus::tomlplusplus)
