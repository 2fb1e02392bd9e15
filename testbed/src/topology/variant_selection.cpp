// SPDX-License-Identifier: GPL-2.0
#include "topology/variant_selection.h"

#include <netinet/tcp.h>

#include <algorithm>
#include <numeric>
#include <thread>

#include "support/error.h"
#include "support/files.h"
#include "support/socket.h"
#include "support/text.h"
#include "topology/v094_flags.h"

namespace cbbr {

namespace {

namespace fs = std::filesystem;

constexpr const char* kDefaultCc = "net.ipv4.tcp_congestion_control";
constexpr const char* kAvailableCcs = "net.ipv4.tcp_available_congestion_control";
constexpr const char* kAllowedCcs = "net.ipv4.tcp_allowed_congestion_control";

bool is_listed(const std::string& sysctl, const std::string& name) {
  const std::vector<std::string> names = split_words(read_file(sysctl_file(sysctl)));
  return std::ranges::find(names, name) != names.end();
}

// False if there is no such module. One that exists and does not load is an error.
bool load_module(const std::string& name) {
  if (run_command({"modprobe", "--dry-run", "--", name}).status != 0) return false;
  run_checked({"modprobe", "--", name});
  return true;
}

[[noreturn]] void lacks(std::string_view kind, const std::string& name) {
  throw VariantUnavailable(fmt::format("the kernel has no {} {}", kind, name));
}

// For when the kernel refused a name that it should have autoloaded.
[[noreturn]] void explain_refusal(std::string_view kind, const std::string& name,
                                  const std::string& module_prefix) {
  if (!load_module(module_prefix + name)) lacks(kind, name);
  fail("the kernel refused the {} {}, although {}{} loads", kind, name, module_prefix, name);
}

// Asking for it on a socket makes the kernel load its module.
void require_congestion_control(const std::string& name) {
  const UniqueFd probe(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (!try_tcp_option(probe, TCP_CONGESTION, name)) {
    explain_refusal("congestion control", name, "tcp_");
  }
}

MptcpEndpoint endpoint_of(const Setup& setup, int path) {
  return {path + 1, client_address(setup.ip_version, path), host_device(path),
          setup.paths[path].backup};
}

}  // namespace

std::vector<int> paths_used(const Setup& setup, const Variant& variant) {
  if (variant.tcp_path) return {*variant.tcp_path};
  if (!variant.paths.empty()) return variant.paths;
  std::vector<int> all(setup.paths.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

VariantSelection::VariantSelection(Network& network, const Setup& setup, const Variant& variant)
    : network_(network), setup_(setup), variant_(variant) {
  select_congestion_control();
  for (const Path& path : setup.paths) {
    for (const BackgroundFlow& flow : path.background) require_congestion_control(flow.cc);
    for (const BackgroundFlow& flow : path.back_background) require_congestion_control(flow.cc);
  }
  for (const Node host : {Node::kClient, Node::kServer}) {
    enable_mptcp(network.node(host), /*checksums=*/false, &settings_);
  }
  if (!variant.tcp_path) select_scheduler();
  set_module_parameters();
  if (stack_ == MptcpStack::kV094) {
    offer_paths_v094();
  } else {
    offer_paths_mainline();
  }
}

void VariantSelection::select_congestion_control() {
  const bool by_sysctl = setup_.cc_selection == CcSelection::kSysctl;
  // Otherwise the default is another algorithm, so that a socket option without effect shows.
  const std::string other = variant_.cc == "cubic" ? "reno" : "cubic";
  const std::string& default_cc = by_sysctl ? variant_.cc : other;
  if (!by_sysctl) require_congestion_control(variant_.cc);

  // A namespace may only default to an allowed algorithm, and on v0.94 the default becomes one.
  if (stack_ == MptcpStack::kMainline) require_congestion_control(default_cc);
  if (is_listed(kAvailableCcs, default_cc) && !is_listed(kAllowedCcs, default_cc)) {
    settings_.add_word(sysctl_file(kAllowedCcs), default_cc);
  }
  try {
    network_.set_host_sysctl(kDefaultCc, default_cc, settings_);
  } catch (const Error&) {
    explain_refusal("congestion control", default_cc, "tcp_");
  }
}

void VariantSelection::select_scheduler() {
  const std::string& name = variant_.scheduler;
  if (stack_ == MptcpStack::kMainline) {
    // Before Linux 6.6 there is nothing to choose.
    if (name == "default" && !fs::exists(sysctl_file(scheduler_sysctl()))) return;
    // Mainline does not load schedulers on demand.
    const std::string module = "mptcp_" + name;
    if (name != "default" && !fs::exists("/sys/module/" + module)) load_module(module);
  }
  try {
    network_.set_host_sysctl(scheduler_sysctl(), name, settings_);
  } catch (const Error&) {
    if (stack_ == MptcpStack::kV094) explain_refusal("scheduler", name, "mptcp_");
    lacks("scheduler", name);
  }
}

void VariantSelection::set_module_parameters() {
  for (const ModuleParameter& parameter : variant_.module_parameters) {
    const fs::path module = fs::path("/sys/module") / parameter.module;
    if (!fs::exists(module) && !load_module(parameter.module)) lacks("module", parameter.module);
    const fs::path file = module / "parameters" / parameter.name;
    if (!fs::exists(file)) fail("{} has no parameter {}", parameter.module, parameter.name);
    // Writing arp's rtt_weight, and writing it back, turns this off.
    const fs::path automatic = file.string() + "_auto";
    if (fs::exists(automatic)) settings_.preserve(automatic);
    settings_.set(file, parameter.value);
  }
}

void VariantSelection::offer_paths_v094() {
  const NetNamespace::Visit visit(network_.node(Node::kClient));
  const auto mark = [](const std::string& device, unsigned flags) {
    set_device_flags(device, flags, kNoMultipath | kMultipathBackup);
  };
  mark(kControlDevice, kNoMultipath);
  // With a full table the path manager drops an address for good, so first make room.
  for (int path = 0; path < network_.layout().paths; ++path) mark(host_device(path), kNoMultipath);
  std::this_thread::sleep_for(kFullmeshDelay);
  for (const int path : paths_used(setup_, variant_)) {
    mark(host_device(path), setup_.paths[path].backup ? kMultipathBackup : 0);
  }
}

void VariantSelection::offer_paths_mainline() {
  Lines lines = allow_subflows();
  lines.emplace_back("mptcp endpoint flush");
  for (int path = 0; path < std::ssize(setup_.paths); ++path) {
    if (!is_offered(path)) continue;
    std::ranges::copy(add_endpoint(endpoint_of(setup_, path)), std::back_inserter(lines));
  }
  network_.ip(Node::kClient).run(lines);
  network_.ip(Node::kServer).run(allow_subflows());
}

bool VariantSelection::is_offered(int path) const {
  return !variant_.tcp_path && std::ranges::count(paths_used(setup_, variant_), path) > 0;
}

// v0.94 watches the devices itself. On mainline this is the job of NetworkManager or mptcpd.
void VariantSelection::path_changed(int path, bool up) {
  if (!is_offered(path)) return;
  network_.ip(Node::kClient)
      .run(up ? add_endpoint(endpoint_of(setup_, path)) : delete_endpoint(path + 1));
}

void VariantSelection::settle() const {
  if (stack_ == MptcpStack::kV094) std::this_thread::sleep_for(kFullmeshDelay);
}

}  // namespace cbbr
