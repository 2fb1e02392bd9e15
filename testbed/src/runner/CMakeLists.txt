# SPDX-License-Identifier: GPL-2.0
find_package(nlohmann_json REQUIRED)

add_library(
  cbbr_runner STATIC
  agent.cpp
  assess.cpp
  check_tally.cpp
  cpu_load.cpp
  experiment.cpp
  link_capacities.cpp
  outcome.cpp
  page_cache.cpp
  pool.cpp
  progress.cpp
  result_store.cpp
  run_size.cpp
  selection.cpp
  trial.cpp
  work_folder.cpp)
target_link_libraries(
  cbbr_runner
  PUBLIC cbbr_guest cbbr_traffic cbbr_plan cbbr_expect cbbr_results cbbr_report
  PRIVATE nlohmann_json::nlohmann_json)

set(commit_file ${CMAKE_CURRENT_BINARY_DIR}/commit.txt)
add_custom_target(
  cbbr_describe_commit
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DOUTPUT=${commit_file} -P
          ${PROJECT_SOURCE_DIR}/cmake/describe_commit.cmake
  BYPRODUCTS ${commit_file}
  VERBATIM)
cbbr_embed(cbbr_runner source_commit ${commit_file} cbbr_describe_commit)
