# SPDX-License-Identifier: GPL-2.0
find_package(Boost REQUIRED)
find_package(nlohmann_json REQUIRED)

add_library(cbbr_results STATIC csv.cpp mean_interval.cpp results.cpp results_json.cpp)
target_link_libraries(cbbr_results
  PUBLIC cbbr_analysis
  PRIVATE Boost::headers fmt::fmt nlohmann_json::nlohmann_json)
