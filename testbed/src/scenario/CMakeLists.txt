# SPDX-License-Identifier: GPL-2.0
find_package(tomlplusplus REQUIRED)

add_library(cbbr_scenario STATIC
  base.cpp course.cpp input_file.cpp link_models.cpp mahimahi.cpp node.cpp parse_check.cpp
  read_course.cpp read_expectations.cpp read_link.cpp
  read_network.cpp read_setup.cpp read_variants.cpp scenario.cpp sweep.cpp text.cpp timeline.cpp
  read_workload.cpp toml.cpp units.cpp)
# The analysis owns the names of the metrics that a check may use.
target_link_libraries(cbbr_scenario PRIVATE cbbr_analysis fmt::fmt tomlplusplus::tomlplusplus)
