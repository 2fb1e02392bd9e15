// SPDX-License-Identifier: GPL-2.0
#include "topology/kernel_features.h"

#include "support/error.h"
#include "support/text.h"
#include "topology/device.h"
#include "topology/relay.h"
#include "topology/shaping.h"
#include "topology/variant_selection.h"

namespace cbbr {

namespace {

// No link uses it.
constexpr const char* kTrialDevice = "lo";

// Empty if the kernel takes the qdisc, and then the filter. Otherwise what `tc` said.
std::string refusal_of(Network& network, const std::string& parent, const std::string& qdisc,
                       const std::string& filter = "") {
  const NetNamespace::Visit visit(network.node(Node::kRouter));
  const CommandResult result =
      run_command({"tc", "-force", "-batch", "-"},
                  fmt::format("qdisc add dev {0} {1} {2}\n{3}\nqdisc delete dev {0} {1}\n",
                              kTrialDevice, parent, qdisc, filter));
  return result.status == 0 ? "" : split_lines(result.errors + "tc failed").front();
}

void require(std::string_view feature, const std::string& refusal) {
  if (refusal.empty()) return;
  throw VariantUnavailable(fmt::format("the kernel lacks {}: {}", feature, refusal));
}

void require_delay(Network& network, const std::string& device) {
  BatchTool& tc = network.tc(Node::kRouter);
  tc.run({fmt::format("qdisc add dev {} root {}", device, delay_qdisc({.delay_s = 1}))});
  const bool delays =
      network.node(Node::kRouter).inside([&] { return root_netem_has_delay(device); });
  tc.run({fmt::format("qdisc delete dev {} root", device)});
  if (!delays) fail("this kernel's netem ignores the delay that `tc` gives it");
}

}  // namespace

void require_basic_qdiscs(Network& network) {
  const std::string device = path_loop(0).a;
  for (const auto& [option, qdisc] : {std::pair("CONFIG_NET_SCH_NETEM", delay_qdisc({})),
                                      std::pair("CONFIG_NET_SCH_TBF", queue_qdisc({}))}) {
    try {
      network.tc(Node::kRouter)
          .run({fmt::format("qdisc add dev {} root {}", device, qdisc),
                fmt::format("qdisc delete dev {} root", device)});
    } catch (const Error& error) {
      fail("the kernel lacks {}: {}", option, error.what());
    }
  }
  require_delay(network, device);
}

void require_qdiscs(Network& network, const Setup& setup) {
  if (setup.fq) require("fq (CONFIG_NET_SCH_FQ)", refusal_of(network, "root", "fq"));

  bool fq_codel = false;
  for_each_link(setup, [&](const Link& link) { fq_codel = fq_codel || link.fq_codel; });
  if (fq_codel) {
    require("fq_codel (CONFIG_NET_SCH_FQ_CODEL)", refusal_of(network, "root", "fq_codel"));
  }

  for (const Path& path : setup.paths) {
    if (!path.policer) continue;
    require("a policer (CONFIG_NET_SCH_INGRESS, NET_CLS_MATCHALL and NET_ACT_POLICE)",
            refusal_of(network, "ingress", "", policer_filter(kTrialDevice, *path.policer)));
    break;
  }
}

bool has_timed_departures(Network& network) {
  static const bool has = running_stack() == MptcpStack::kMainline &&
                          refusal_of(network, "root", kDepartureQdisc).empty();
  return has;
}

}  // namespace cbbr
