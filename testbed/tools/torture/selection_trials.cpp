// SPDX-License-Identifier: GPL-2.0
#include "torture/selection_trials.h"

#include <algorithm>
#include <set>

#include "support/error.h"
#include "support/files.h"
#include "support/text.h"
#include "topology/settings.h"
#include "torture/socket_listing.h"
#include "torture/stack.h"

namespace cbbr::torture {

namespace {

using namespace std::chrono_literals;

constexpr auto kJoinPatience = 20s;

Planner choosing(const Context& context, const std::string& cc, Moment moment) {
  return with(endless_connections(context), [=](Plan& plan) {
    plan.cc = cc;
    plan.moment = moment;
  });
}

// The subflows on which ss shows both the algorithm and a bandwidth.
int count_in_ss(const std::string& listing, const std::string& cc) {
  return static_cast<int>(std::ranges::count_if(split_lines(listing), [&](const std::string& line) {
    return line.find(" " + cc + " ") != std::string::npos &&
           line.find("bbr:(bw:") != std::string::npos &&
           line.find("bbr:(bw:0bps") == std::string::npos;
  }));
}

void expect_in_ss(const NetNamespace& host, const std::string& cc, int subflows) {
  std::string listing;
  const auto shown = [&] {
    listing = list_established(host, "-tinOH");
    return count_in_ss(listing, cc) == subflows;
  };
  if (eventually(kJoinPatience, shown)) return;
  fail("ss does not show {} subflows with {} and a bandwidth:\n{}", subflows, cc, listing);
}

void expect_one_block(const NetNamespace& host, size_t subflows) {
  const std::string table = host.inside(subflow_table);
  const std::vector<std::string> lines = split_lines(table);
  std::set<std::string> connections;
  for (size_t i = 1; i < lines.size(); ++i) connections.insert(split_words(lines[i]).at(0));
  if (lines.size() == subflows + 1 && connections.size() == 1) return;
  fail("expected one connection with {} coupled subflows:\n{}", subflows, table);
}

void expect_on_every_subflow(Context& context, const std::string& cc, Moment moment) {
  const PathRig rig(context.rig_options());
  Load load(context, rig, choosing(context, cc, moment), 1, 1);
  load.await_bytes(context.warm_up_bytes());
  load.hold(true);
  for (const NetNamespace* host : {&rig.client(), &rig.server()}) {
    expect_in_ss(*host, cc, kPaths);
    expect_one_block(*host, kPaths);
  }
  load.finish();
}

}  // namespace

// The server's socket inherits the choice from its listener.
void choose_before_connect(Context& context) {
  for (const std::string& cc : context.algorithms) {
    expect_on_every_subflow(context, cc, Moment::kBeforeConnect);
  }
}

void choose_when_connected(Context& context) {
  for (const std::string& cc : context.algorithms) {
    expect_on_every_subflow(context, cc, Moment::kWhenConnected);
  }
}

// A new namespace takes its default from the first one.
void choose_by_sysctl(Context& context) {
  for (const std::string& cc : context.algorithms) {
    Settings settings;
    settings.set(sysctl_file("net.ipv4.tcp_congestion_control"), cc);
    expect_on_every_subflow(context, cc, Moment::kNever);
  }
}

void mix_algorithms(Context& context) {
  PathRig rig(context.rig_options());
  rig.set_route_congestion_control(2, "cubic");
  rig.set_route_congestion_control(3, "cbbr_sbd");
  Load load(context, rig, choosing(context, "cbbr", Moment::kBeforeConnect), 1, 1);
  load.await_bytes(context.warm_up_bytes());
  load.hold(true);
  expect_in_ss(rig.client(), "cbbr", 1);
  expect_in_ss(rig.client(), "cbbr_sbd", 1);
  expect_one_block(rig.client(), 2);
  load.hold(false);
  load.await_bytes(context.warm_up_bytes() * context.scale);
  load.finish();
}

// Each round starts without the modules, so choosing them must load them.
void load_and_unload(Context& context) {
  for (int round = 0; round < 1 + context.scale; ++round) {
    unload_modules();
    // arp holds on to cbbr too, so every other round goes without it.
    const bool with_arp = round % 2 == 0;
    const std::string module = with_arp ? "mptcp_arp" : "mptcp_cbbr";
    const PathRig rig({.scheduler = with_arp ? "arp" : "default", .ipv6 = context.ipv6});
    Load load(context, rig, endless_connections(context), 2, 1);
    load.await_bytes(context.warm_up_bytes());
    if (!is_loaded(module)) fail("choosing {} did not load it", module);
    if (try_unload(module)) fail("{} was unloaded while in use", module);
    load.finish();
  }
  unload_modules();
}

}  // namespace cbbr::torture
