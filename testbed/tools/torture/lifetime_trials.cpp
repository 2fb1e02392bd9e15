// SPDX-License-Identifier: GPL-2.0
#include "torture/lifetime_trials.h"

#include "support/text.h"
#include "topology/settings.h"
#include "torture/stack.h"
#include "torture/upload.h"

namespace cbbr::torture {

namespace {

using namespace std::chrono_literals;

constexpr const char* kFastOpen = "net.ipv4.tcp_fastopen";
constexpr const char* kClientWithoutCookie = "5";

size_t coupled_subflows(const Rig& rig) {
  const NetNamespace::Visit visit(rig.client());
  return split_lines(subflow_table()).size() - 1;
}

void swap_before_syn(Context& context, const std::string& chosen, const std::string& routed) {
  if (context.scheduler != "arp") throw Skipped{"the modules are not in use"};
  RigOptions options = context.rig_options();
  options.paths = 1;
  PathRig rig(options);
  rig.set_route_congestion_control(1, routed);
  Settings settings;
  set_sysctl(rig.client(), kFastOpen, kClientWithoutCookie, &settings);

  {
    Upload upload(context, rig, {.cc_before_deferred_syn = chosen});
    upload.write(context.warm_up_bytes());
    upload.expect_arrival();
    const size_t expected = routed.starts_with("cbbr") ? 1 : 0;
    if (const size_t coupled = coupled_subflows(rig); coupled != expected) {
      fail("from {} to {}: {} subflows are coupled, not {}", chosen, routed, coupled, expected);
    }
    upload.expect_end();
  }
  if (!eventually(90s, [&] { return coupled_subflows(rig) == 0; })) {
    fail("from {} to {}: an entry has outlived its socket", chosen, routed);
  }
}

}  // namespace

// bbr leaves bytes where a pointer could be.
void route_swaps_in(Context& context) {
  swap_before_syn(context, "bbr", "cbbr");
  swap_before_syn(context, "cbbr", "cbbr_sbd");
}

void route_swaps_out(Context& context) { swap_before_syn(context, "cbbr", "cubic"); }

}  // namespace cbbr::torture
