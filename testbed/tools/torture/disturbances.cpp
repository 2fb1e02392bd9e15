// SPDX-License-Identifier: GPL-2.0
#include "torture/disturbances.h"

#include <algorithm>

#include "support/error.h"
#include "support/files.h"
#include "torture/stack.h"
#include "torture/upload.h"

namespace cbbr::torture {

namespace {

void nap(Context& context, unsigned least_ms, unsigned most_ms) {
  std::this_thread::sleep_for(
      std::chrono::milliseconds(between(context.random, least_ms, most_ms)));
}

int any_path(Context& context) { return static_cast<int>(between(context.random, 1, kPaths)); }

// Connections start on the first path, and need not survive the loss of their only subflow.
int later_path(Context& context) { return static_cast<int>(between(context.random, 2, kPaths)); }

void set_parameter(const std::string& module, const std::string& name, std::uint64_t value) {
  if (!is_loaded(module)) return;
  write_in_place("/sys/module/" + module + "/parameters/" + name, std::to_string(value));
}

}  // namespace

void leave_in_peace(PathRig& /*rig*/, Context& context) { nap(context, 300, 500); }

// v0.94's path manager takes half a second to notice.
void remove_and_add_address(PathRig& rig, Context& context) {
  const int path = later_path(context);
  rig.set_address(path, false);
  nap(context, 0, 900);
  rig.set_address(path, true);
  nap(context, 100, 900);
}

void black_out_one_path(PathRig& rig, Context& context) {
  const int path = any_path(context);
  rig.shape(path, "loss 100%");
  nap(context, 100, 2000);
  rig.shape(path, "");
  nap(context, 100, 500);
}

void take_all_links_down(PathRig& rig, Context& context) {
  for (int path = 1; path <= kPaths; ++path) rig.set_link(path, false);
  nap(context, 100, 1500);
  for (int path = 1; path <= kPaths; ++path) rig.set_link(path, true);
  nap(context, 1000, 2000);
}

void reorder_duplicate_and_lose(PathRig& rig, Context& context) {
  Random& random = context.random;
  const int path = any_path(context);
  rig.shape(path, fmt::format("reorder {}% duplicate {}% loss {}%", between(random, 1, 30),
                              between(random, 0, 10), between(random, 0, 8)));
  nap(context, 100, 500);
}

void change_mtu(PathRig& rig, Context& context) {
  constexpr int kLeastIpv6Mtu = 1280;
  constexpr std::array kMtus = {576, 700, 1280, 1499, 1500, 4000, 9000};
  const int path = any_path(context);
  rig.set_mtu(path, std::max(one_of(context.random, kMtus), rig.is_ipv6() ? kLeastIpv6Mtu : 0));
  nap(context, 100, 600);
}

void change_backup(PathRig& rig, Context& context) {
  const int path = any_path(context);
  rig.set_backup(path, context.random() % 2 == 0);
  nap(context, 300, 900);
}

void change_settings(PathRig& rig, Context& context) {
  constexpr std::array kRttWeights = {0, 1, 100, 1000};
  Random& random = context.random;
  set_parameter("mptcp_cbbr", "as_published", random() % 2);
  set_parameter("mptcp_arp", "as_published", random() % 2);
  set_parameter("mptcp_arp", "rtt_weight", one_of(random, kRttWeights));
  rig.select_scheduler(random() % 3 == 0 ? "default" : context.scheduler);
  nap(context, 20, 300);
}

void watch_sockets(PathRig& rig, Context& context) {
  for (const NetNamespace* host : {&rig.client(), &rig.server()}) {
    const NetNamespace::Visit visit(*host);
    run_checked({"ss", "-tina"});
    for (int look = 0; look < 10 && is_loaded("mptcp_cbbr"); ++look) {
      subflow_table();
      nap(context, 0, 30);
    }
  }
}

void add_and_remove_namespaces(PathRig& /*rig*/, Context& context) {
  const UploadOptions small_window = {.receive_buffer = 20'000};
  const PathRig doomed(context.rig_options());
  Upload accepted(context, doomed, small_window);
  accepted.write(5000);
  accepted.expect_arrival();
  accepted.write(200'000);
  Upload never_accepted(context, doomed, small_window);
  never_accepted.write(200'000);
  nap(context, 0, 300);
}

void strip_options_for_a_while(PathRig& rig, Context& context) {
  Middlebox& middlebox = rig.middlebox(later_path(context));
  middlebox.strip(Strip::kAfterHandshake);
  nap(context, 100, 600);
  middlebox.strip(Strip::kNothing);
  nap(context, 100, 600);
}

void restore_module_parameters() {
  set_parameter("mptcp_cbbr", "as_published", 0);
  set_parameter("mptcp_arp", "as_published", 0);
  set_parameter("mptcp_arp", "rtt_weight", 100);
}

}  // namespace cbbr::torture
