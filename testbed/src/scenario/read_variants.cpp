// SPDX-License-Identifier: GPL-2.0
// [[variant]].
#include <fmt/format.h>

#include <algorithm>

#include "scenario/limits.h"
#include "scenario/read.h"
#include "scenario/text.h"

namespace cbbr {
namespace {

constexpr std::size_t kLongestKernelName = 15;  // TCP_CA_NAME_MAX and MPTCP_SCHED_NAME_MAX, less 1.

// A variant that the kernel lacks is listed as not run, so a misspelt name would go unnoticed until
// the report. Names that we do not know must therefore be marked as meant.
std::string read_algorithm(const Node& value, const std::vector<std::string>& known, bool custom) {
  std::string name = custom ? value.as_word() : lowercase(value.as_name());
  if (!custom && std::ranges::count(known, name) == 0) {
    value.fail(fmt::format("'{}' is unknown; {} (for one of your own, add custom = true)", name,
                           suggest(name, known)));
  }
  if (name.size() > kLongestKernelName) {
    value.fail(fmt::format("the kernel takes at most {} characters", kLongestKernelName));
  }
  return name;
}

void add_module_parameter(const Node& where, ModuleParameter parameter, Variant& variant) {
  for (const ModuleParameter& other : variant.module_parameters) {
    if (other.module == parameter.module && other.name == parameter.name) where.fail("set twice");
  }
  variant.module_parameters.push_back(std::move(parameter));
}

std::string key_as_word(const Node& entry) {
  return Node{Node::Kind::kScalar, entry.location, entry.key, entry.key, {}}.as_word();
}

void read_modules(const Node& modules, Variant& variant) {
  for (const Node& module : modules.entries()) {
    for (const Node& parameter : module.entries()) {
      std::string value = parameter.as_word();
      if (value == "true" || value == "false") value = parameter.as_flag() ? "1" : "0";
      add_module_parameter(parameter, {key_as_word(module), key_as_word(parameter), value},
                           variant);
    }
  }
}

void set_as_published(const Node& where, Variant& variant) {
  const bool cbbr = variant.cc.starts_with("cbbr");
  const bool arp = variant.scheduler == "arp";
  if (!cbbr && !arp) where.fail("only cbbr and arp have this switch; remove it");
  if (cbbr) add_module_parameter(where, {"mptcp_cbbr", "as_published", "1"}, variant);
  if (arp) add_module_parameter(where, {"mptcp_arp", "as_published", "1"}, variant);
  variant.name += "-published";
}

void read_multipath(const Node& table, bool custom, Variant& variant) {
  variant.scheduler = "default";
  if (const Node* scheduler = table.find("scheduler")) {
    variant.scheduler =
        read_algorithm(*scheduler, {"default", "minrtt", "roundrobin", "redundant", "arp"}, custom);
    if (variant.scheduler == "minrtt") variant.scheduler = "default";
  }
  variant.name = variant.cc + (variant.scheduler == "default" ? "" : "+" + variant.scheduler);
  for (const Node& path : table.items("paths")) {
    const int index = path.as_integer(1, kMaxPaths) - 1;
    if (std::ranges::count(variant.paths, index) != 0) path.fail("a path is listed twice");
    variant.paths.push_back(index);
  }
  std::ranges::sort(variant.paths);
}

Variant read_variant(const Node& table) {
  table.allow_only({"name", "cc", "scheduler", "tcp_path", "paths", "as_published", "modules",
                    "background_cc", "custom"});
  const Node* custom_flag = table.find("custom");
  const bool custom = custom_flag != nullptr && custom_flag->as_flag();

  const std::vector<std::string> known_ccs = {"cbbr", "cbbr_sbd", "bbr",   "cubic", "reno",
                                              "lia",  "olia",     "balia", "wvegas"};
  Variant variant;
  variant.cc = read_algorithm(table.require("cc", "\"cbbr\""), known_ccs, custom);
  if (const Node* cc = table.find("background_cc")) {
    variant.background_cc = read_algorithm(*cc, known_ccs, custom);
  }
  if (const Node* path = table.find("tcp_path")) {
    if (table.find("scheduler") != nullptr || table.find("paths") != nullptr) {
      path->fail("plain TCP has one path and no scheduler; remove scheduler and paths");
    }
    variant.tcp_path = path->as_integer(1, kMaxPaths) - 1;
    variant.name = "tcp-" + variant.cc;
  } else {
    read_multipath(table, custom, variant);
  }
  if (const Node* published = table.find("as_published");
      published != nullptr && published->as_flag()) {
    set_as_published(*published, variant);
  }
  if (const Node* modules = table.find("modules")) read_modules(*modules, variant);
  if (const Node* name = table.find("name")) {
    variant.name = name->as_name();
    if (variant.name.starts_with(kReferencePrefix)) {
      name->fail(fmt::format("names that start with '{}' are taken", kReferencePrefix));
    }
  }
  return variant;
}

}  // namespace

std::vector<Variant> read_variants(const Node& root) {
  std::vector<Variant> variants;
  for (const Node& table : root.items("variant")) {
    Variant variant = read_variant(table);
    if (std::ranges::count(variants, variant.name, &Variant::name) != 0) {
      table.fail(fmt::format("another is called '{}' too; give one a name", variant.name));
    }
    if (variants.size() == limits::kVariants) {
      table.fail(fmt::format("at most {} fit in a file", limits::kVariants));
    }
    variants.push_back(std::move(variant));
  }
  if (variants.empty()) {
    root.fail(R"(nothing to run; add a [[variant]] with cc = "cbbr" and scheduler = "arp")");
  }
  return variants;
}

std::vector<std::string> variant_names(const std::vector<Variant>& variants) {
  std::vector<std::string> names(variants.size());
  std::ranges::transform(variants, names.begin(), &Variant::name);
  return names;
}

std::vector<std::string> read_variant_names(const Node& table, const std::string& key,
                                            const std::vector<Variant>& variants) {
  const std::vector<std::string> known = variant_names(variants);
  std::vector<std::string> names;
  for (const Node& name : table.items(key)) names.push_back(known[name.index_among(known)]);
  return names;
}

}  // namespace cbbr
