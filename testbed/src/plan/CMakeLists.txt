# SPDX-License-Identifier: GPL-2.0
find_package(nlohmann_json REQUIRED)

add_library(cbbr_plan STATIC plan.cpp run.cpp)
target_link_libraries(cbbr_plan PUBLIC cbbr_scenario PRIVATE fmt::fmt nlohmann_json::nlohmann_json)
