// SPDX-License-Identifier: GPL-2.0
// The readers of a scenario's sections. They throw ScenarioError.
#pragma once

#include <string>
#include <vector>

#include "scenario/node.h"
#include "scenario/scenario.h"

namespace cbbr {

// The keys that make up a Setup: allowed at the top of a file, and in a [[case]].
const std::vector<std::string>& setup_keys();

// `table` has its parameters filled in.
Setup read_setup(const Node& table);

// Fills in the paths and bottlenecks of `setup`, whose duration is known.
void read_network(const Node& table, Setup& setup);

Workload read_workload(const Node& table, double duration_s);

std::vector<Variant> read_variants(const Node& root);

std::vector<std::string> variant_names(const std::vector<Variant>& variants);

// The variants that `table` names under `key`.
std::vector<std::string> read_variant_names(const Node& table, const std::string& key,
                                            const std::vector<Variant>& variants);

// `variants` are the names that may follow "of".
Check parse_check(const Node& value, const std::vector<std::string>& variants);

// `scenario` has its cases and variants.
std::vector<Expectation> read_expectations(const Node& root, const Scenario& scenario);

}  // namespace cbbr
