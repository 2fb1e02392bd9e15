// SPDX-License-Identifier: GPL-2.0
#include "torture/trials.h"

#include <set>

#include "support/error.h"
#include "torture/bad_receivers.h"
#include "torture/callback_trials.h"
#include "torture/disturbances.h"
#include "torture/faults.h"
#include "torture/lifetime_trials.h"
#include "torture/pacing_trials.h"
#include "torture/resource_trials.h"
#include "torture/selection_trials.h"
#include "torture/stack.h"
#include "torture/stall_trials.h"
#include "torture/upload.h"
#include "torture/wrap_trials.h"

namespace cbbr::torture {

namespace {

using Body = std::function<void(Context&)>;

constexpr int kThreads = 6;
constexpr int kEndlessThreads = 3;
// These are for each step of the scale.
constexpr int kRounds = 4;
constexpr int kPlansEach = 8;
constexpr int kManyPlansEach = 100;

void churn(Context& context, PathRig& rig, const Planner& planner, Disturbance disturb,
           int plans_each = kPlansEach) {
  Load load(context, rig, planner, kThreads, plans_each * context.scale);
  while (load.is_running()) disturb(rig, context);
  load.finish();
}

void stream(Context& context, PathRig& rig, const Planner& planner, Disturbance disturb) {
  Load load(context, rig, planner, kEndlessThreads, 1);
  load.await_bytes(context.warm_up_bytes());
  for (int round = 0; round < kRounds * context.scale; ++round) disturb(rig, context);
  load.finish();
}

// Long connections and then short ones meet the disturbance.
Body under(Disturbance disturb, void (*change)(Plan&) = [](Plan&) {}, bool checksums = false) {
  return [=](Context& context) {
    RigOptions options = context.rig_options();
    options.checksums = checksums;
    PathRig rig(options);
    stream(context, rig, with(endless_connections(context), change), disturb);
    churn(context, rig, with(short_connections(context), change), disturb);
  };
}

void pause_reader(Plan& plan) { plan.reader_pauses = true; }

// Counts the client's subflows that carry data.
Tamper count_carriers(std::atomic<std::uint64_t>& count) {
  return [&count, unused = std::set<std::uint16_t>()](Segment& segment, From from) mutable {
    if (from != From::kClient) return 1;
    if (segment.has(TH_SYN)) unused.insert(segment.source_port());
    if (segment.payload_bytes() > 0) count += unused.erase(segment.source_port());
    return 1;
  };
}

// Makes up the number that was asked for, and half of it on two paths, as cheaply as it can.
void tiny_connections(Context& context) {
  const auto shrink = [](Plan& plan) {
    plan.upload = 100 + plan.upload % 2000;
    plan.download %= 2000;
    plan.reader_pauses = false;
    plan.awaits_joins = plan.seed % 4 != 0;
    if (plan.writes == Writes::kSingleBytes) plan.writes = Writes::kAnySize;
  };
  std::atomic<std::uint64_t> on_two_paths = 0;
  PathRig rig(
      {.scheduler = context.scheduler, .ipv6 = context.ipv6, .paths = 2, .middleboxes = true});
  rig.middlebox(2).tamper(count_carriers(on_two_paths));
  const Planner planner = with(short_connections(context), shrink);
  // The default scheduler has no use for a second path with so little data.
  const bool expects_two = context.scheduler == "arp";
  do {
    const std::uint64_t before = on_two_paths;
    Load(context, rig, planner, kThreads, kPlansEach).finish();
    if (expects_two && on_two_paths == before) fail("no connection has used its second path");
  } while (context.progress.connections < context.least_connections ||
           (expects_two && 2 * on_two_paths < context.least_connections));
  context.remark = fmt::format("  {} on two paths", on_two_paths.load());
}

void many_short_connections(Context& context) {
  PathRig rig(context.rig_options());
  churn(context, rig, short_connections(context), leave_in_peace, kManyPlansEach);
}

void all_links_down(Context& context) {
  PathRig rig(context.rig_options());
  stream(context, rig, endless_connections(context), take_all_links_down);
}

void namespaces_under_load(Context& context) {
  PathRig rig(context.rig_options());
  Load load(context, rig, with(endless_connections(context), pause_reader), 1, 1);
  for (int round = 0; round < 1 + context.scale; ++round) add_and_remove_namespaces(rig, context);
  load.finish();
}

// The namespaces of closed connections that still have data to deliver.
void remove_namespaces(Context& context) {
  for (int round = 0; round < 1 + context.scale; ++round) {
    const PathRig rig(context.rig_options());
    const auto abandon = [](Plan& plan) {
      plan.upload = plan.download = 400'000;
      plan.ending = Ending::kAbandon;
    };
    Load(context, rig, with(endless_connections(context), abandon), kEndlessThreads, 1).finish();
  }
}

RigOptions with_middleboxes(const Context& context) {
  RigOptions options = context.rig_options();
  options.middleboxes = true;
  return options;
}

void expect_stripping(PathRig& rig) {
  for (int path = 1; path <= kPaths; ++path) {
    if (rig.middlebox(path).stripped() > 0) return;
  }
  fail("the middleboxes saw no MPTCP option to strip");
}

// v0.94 itself hangs if it falls back after a shutdown. More than an initial window cannot be
// delivered without an ACK, and the first of those brings the fallback about.
void fall_back_before_shutdown(Plan& plan) {
  constexpr std::uint64_t kPastFirstWindow = 20'000;
  if (!is_v094()) return;
  plan.upload += kPastFirstWindow;
  if (plan.ending != Ending::kClose) plan.download += kPastFirstWindow;
  if (plan.writes == Writes::kSingleBytes) plan.writes = Writes::kAnySize;
  plan.awaits_delivery = true;
}

Body stripped_from(Strip which, int first_path, void (*change)(Plan&) = [](Plan&) {}) {
  return [=](Context& context) {
    PathRig rig(with_middleboxes(context));
    for (int path = first_path; path <= kPaths; ++path) rig.middlebox(path).strip(which);
    churn(context, rig, with(short_connections(context), change), leave_in_peace);
    expect_stripping(rig);
  };
}

// The fallback comes when the client has shut down, and the scheduler still holds data back.
void stripped_after_shutdown(Context& context) {
  if (is_v094()) throw Skipped{"v0.94 itself hangs here, with its own algorithms too"};
  PathRig rig(with_middleboxes(context));
  rig.middlebox(1).strip(Strip::kAfterHandshake);
  const auto fits_the_buffer = [](Plan& plan) {
    plan.upload = 20'000 + plan.seed % 60'000;
    plan.download = 0;
  };
  churn(context, rig, with(endless_connections(context), fits_the_buffer), leave_in_peace);
  expect_stripping(rig);
}

// The first path stays clean, so the connections must survive.
void stripped_later(Context& context) {
  PathRig rig(with_middleboxes(context));
  stream(context, rig, endless_connections(context), strip_options_for_a_while);
  expect_stripping(rig);
}

// Unlike ss, TCP_CC_INFO holds neither the socket's lock nor RCU. Only after a fallback does it
// reach the socket that sends on both kernels.
void ask_without_lock(Context& context) {
  constexpr std::uint32_t kProbeBwGain = 2 * 256;
  PathRig rig(with_middleboxes(context));
  rig.middlebox(1).strip(Strip::kSyn);
  Upload upload(context, rig);
  upload.write(kEndless);
  const auto in_probe_bw = [&] {
    upload.carry_on_for(std::chrono::milliseconds(200));
    return upload.reported_cwnd_gain() == kProbeBwGain;
  };
  if (!eventually(std::chrono::seconds(20), in_probe_bw)) fail("TCP_CC_INFO never shows PROBE_BW");
}

Body against(Tamper (*receiver)(), Onset onset = Onset::kMidTransfer) {
  return [=](Context& context) { bound_memory(context, receiver, onset); };
}

void past_4_gib(Context& context) {
  PathRig rig(context.rig_options());
  for (int path = 1; path <= kPaths; ++path) rig.shape(path, "delay 1ms rate 4gbit");
  const auto huge = [](Plan& plan) {
    plan.upload = (std::uint64_t{1} << 32) + 100'000'000;
    plan.download = 0;
    plan.writes = Writes::kAnySize;
  };
  Load(context, rig, with(endless_connections(context), huge), 1, 1).finish();
}

// Goes on until it has had its part of the faults that were asked for.
Body failing_in(const std::function<CodeRange()>& locate, int percent) {
  return [=](Context& context) {
    constexpr int kTrialsWithFaults = 3;
    require_failing_allocations();
    PathRig rig(context.rig_options());
    const FailingAllocations faults(locate(), percent);
    stream(context, rig, endless_connections(context), remove_and_add_address);
    do {
      churn(context, rig, short_connections(context), leave_in_peace);
    } while (faults.expect_failures() * kTrialsWithFaults < context.least_faults);
    context.faults += faults.failed();
  };
}

Body failing_in_module(const std::string& name) {
  return [=](Context& context) {
    if (context.scheduler != "arp") throw Skipped{"the modules are not in use"};
    failing_in([&] { return code_of_module(name); }, 70)(context);
  };
}

// If a module stays in use, kmemleak may know who holds it.
void nothing_leaked(Context& /*context*/) {
  std::string trouble;
  try {
    unload_modules();
  } catch (const Error& error) {
    trouble = fmt::format("{}\n", error.what());
  }
  if (lockdep_has_given_up()) trouble += "lockdep is off, so it has not checked all of this run\n";
  if (can_find_leaks()) trouble += find_leaks();
  if (!trouble.empty()) throw Error(trouble);
}

}  // namespace

std::vector<Trial> all_trials() {
  // v0.94 logs these as errors, whatever the algorithms.
  const std::vector<std::string> no_route = {"subsocket connect() failed", "bind() to"};
  const std::vector<std::string> fallback = {"will fallback", "resetting flow"};
  return {
      {"load-and-unload", load_and_unload},
      {"choose-before-connect", choose_before_connect},
      {"choose-when-connected", choose_when_connected},
      {"choose-by-sysctl", choose_by_sysctl},
      {"mixed-algorithms", mix_algorithms},
      {"short-connections", many_short_connections},
      {"reader-pauses", under(leave_in_peace, pause_reader)},
      {"switch-algorithm", under(leave_in_peace, [](Plan& plan) { plan.switches_cc = true; })},
      {"change-settings", under(change_settings)},
      {"addresses", under(remove_and_add_address), no_route},
      {"backups", under(change_backup)},
      {"blackouts", under(black_out_one_path)},
      {"all-links-down", all_links_down, no_route},
      {"reordering", under(reorder_duplicate_and_lose)},
      {"mtus", under(change_mtu)},
      {"checksums", under(
                        reorder_duplicate_and_lose, [](Plan&) {}, true)},
      {"strip-syn", stripped_from(Strip::kSyn, 1)},
      {"strip-syn-ack", stripped_from(Strip::kSynAck, 1), fallback},
      {"strip-data", stripped_from(Strip::kAfterHandshake, 1, fall_back_before_shutdown), fallback},
      {"strip-after-shutdown", stripped_after_shutdown},
      {"strip-joins", stripped_from(Strip::kAfterHandshake, 2), fallback},
      {"strip-later", stripped_later, fallback},
      {"namespaces", remove_namespaces},
      {"namespaces-under-load", namespaces_under_load},
      {"watched", under(watch_sockets)},
      {"cc-info", ask_without_lock},
      {"callback-restart", restart_from_idle},
      {"callback-bursts", size_bursts},
      {"callback-send-buffer", size_send_buffer},
      {"pacing", pace_like_bbr},
      {"rescue-messages", rescue_messages},
      {"rescue-by-backup", rescue_by_backup},
      {"rescue-small-window", rescue_behind_small_window},
      {"rescue-full-buffer", rescue_into_full_buffer},
      {"end-on-duplicate", end_on_a_duplicate},
      {"checksum-timeout", retransmit_unsent_data},
      {"wrap-rescue", rescue_across_wrap},
      {"wrap-copy", copy_across_wrap},
      {"route-swaps-in", route_swaps_in},
      {"route-swaps-out", route_swaps_out},
      {"peer-withholds-acks", against(withholding_acks)},
      {"peer-creeps", against(creeping_acks)},
      {"peer-repeats-acks", against(repeating_acks)},
      {"peer-acks-early", against(acknowledging_early)},
      {"peer-reneges", against(reneging)},
      {"peer-shrinks-window", against(shrinking_window)},
      {"peer-tiny-mss", against(asking_for_tiny_segments, Onset::kHandshake)},
      {"rest-idle", rest_when_idle},
      {"rest-reader-pauses", rest_while_reader_pauses},
      {"rest-windows-closed", rest_while_windows_are_closed},
      {"rest-links-down", rest_while_links_are_down, no_route},
      {"backoff-when-refused", back_off_while_refused},
      {"faults-in-cbbr", failing_in_module("mptcp_cbbr"), no_route},
      {"faults-in-arp", failing_in_module("mptcp_arp"), no_route},
      {"faults-in-sending", failing_in(sending_code, 10), no_route},
      {"refused-chunk", retry_refused_chunk},
      {"refused-rescue", send_past_refused_rescue},
      {"tiny-connections", tiny_connections},
      {"past-4-gib", past_4_gib, {}, true},
      {"nothing-leaked", nothing_leaked},
  };
}

}  // namespace cbbr::torture
