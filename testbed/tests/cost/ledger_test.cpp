// SPDX-License-Identifier: GPL-2.0
#include "cost/ledger.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "support/text.h"

namespace cbbr::cost {
namespace {

constexpr std::uint64_t kText = 0xffffffff81000000;
constexpr std::uint64_t kFunctionBytes = 0x100;

const std::vector<std::string> kNames = split_words(
    "__switch_to tcp_sendmsg_locked tcp_write_xmit hrtimer_nanosleep tcp_recvmsg do_epoll_wait "
    "do_idle net_rx_action ip_rcv tcp_v4_early_demux ip_route_input_noref net_tx_action tcp_wfree "
    "sysvec_apic_timer_interrupt tcp_pace_kick tcp_tasklet_func tcp_write_timer tcp_delack_timer "
    "qdisc_watchdog hrtimer_wakeup tick_sched_timer shared arp_timer");

CodeMap map_of(const std::vector<std::string>& names, const std::string& more = "") {
  std::stringstream text;
  for (size_t i = 0; i < names.size(); ++i) {
    text << fmt::format("{:x} t {}{}\n", kText + i * kFunctionBytes, names[i],
                        names[i] == "arp_timer" ? "\t[mptcp_arp]" : "");
  }
  text << more;
  return CodeMap(text);
}

// "NAME" calls a function, "." runs on in the present one, and "<" returns. Each block is one
// instruction. The answer has a letter for each: Sender, Others or ? for unknown.
std::string owners(const std::string& trace) {
  const CodeMap map = map_of(kNames);
  const auto named = [&](const std::string& name) {
    return &map.at(kText + (std::ranges::find(kNames, name) - kNames.begin()) * kFunctionBytes);
  };
  const std::vector<std::string> steps = split_words(trace);
  std::vector<const Function*> stack = {named("shared")};
  std::vector<Block> blocks;
  blocks.reserve(steps.size());
  Block between_calls = {.function = named("shared")};
  Ledger ledger;
  for (const std::string& step : steps) {
    if (step == "<") {
      stack.pop_back();
      ledger.run(between_calls, std::ssize(stack));
      continue;
    }
    if (step != ".") stack.push_back(named(step));
    blocks.push_back({.function = stack.back(), .is_entry = step != ".", .instructions = 1});
    ledger.run(blocks.back(), std::ssize(stack));
  }
  ledger.settle();

  std::string letters;
  for (const Block& block : blocks) {
    letters.append(block.booked_to(Owner::kSender), 'S');
    letters.append(block.booked_to(Owner::kOthers), 'O');
    letters.append(block.booked_to(Owner::kUnknown), '?');
  }
  return letters;
}

TEST(Ledger, GivesATasksWholeTurnToItsFirstLandmark) {
  EXPECT_EQ(owners(". tcp_sendmsg_locked < . __switch_to < . tcp_recvmsg tcp_write_xmit"),
            "SSSOOOO");
}

TEST(Ledger, LeavesATurnWithoutLandmarkUnknown) {
  EXPECT_EQ(owners(". shared < __switch_to < do_idle"), "??OO");
}

TEST(Ledger, PartsThePacketsOfOneSoftirqInTheSendersCall) {
  EXPECT_EQ(owners("tcp_sendmsg_locked net_rx_action "
                   "ip_rcv ip_route_input_noref < shared < < . "
                   "ip_rcv tcp_v4_early_demux < ip_route_input_noref < shared < < < ."),
            "SOOOOOSSSSS");
}

TEST(Ledger, GivesAnInterruptToItsFirstTimerAndNotToTheTask) {
  EXPECT_EQ(owners("do_idle sysvec_apic_timer_interrupt tcp_pace_kick < qdisc_watchdog < . < ."),
            "OSSOSO");
  EXPECT_EQ(owners(". sysvec_apic_timer_interrupt tcp_pace_kick < < tcp_recvmsg"), "OSSO");
  EXPECT_EQ(owners(". sysvec_apic_timer_interrupt < tcp_sendmsg_locked"), "S?S");
}

TEST(Ledger, KeepsTheSendersCompletionOutOfTheRoutersPacket) {
  EXPECT_EQ(owners("ip_rcv tcp_wfree shared < < . ip_route_input_noref"), "OSSOO");
}

TEST(Ledger, BooksModulesAndWhatTheyCallToTheSenderAnywhere) {
  EXPECT_EQ(owners("sysvec_apic_timer_interrupt tick_sched_timer < arp_timer shared < . < ."),
            "OOSSSO");
}

TEST(Ledger, CountsEachRunOfABlock) {
  const Function function = {.name = "f", .cue = Cue::kClaims, .owner = Owner::kSender};
  Block block = {.function = &function, .instructions = 7};
  Ledger ledger;
  // A resumed task returns from calls that were never seen.
  for (const int depth : {0, -5, 3}) ledger.run(block, depth);
  EXPECT_EQ(block.booked_to(Owner::kSender), 21U);
}

TEST(CodeMap, FindsFunctionsAndPrefersALandmarkToItsAlias) {
  const CodeMap map = map_of(kNames, fmt::format("{:x} T alias\n{:x} D data\n", kText, kText + 8));
  EXPECT_EQ(map.at(kText + kFunctionBytes - 1).name, "__switch_to");
  EXPECT_EQ(map.at(kText + kFunctionBytes).name, "tcp_sendmsg_locked");
  EXPECT_EQ(map.at(0x400000).name, "(programs)");
}

TEST(CodeMap, RefusesAKernelThatLacksALandmark) {
  std::vector<std::string> names = kNames;
  std::erase(names, "tcp_v4_early_demux");
  EXPECT_THROW(map_of(names), std::runtime_error);
}

TEST(CodeMap, TellsCallsAndReturnsFromJumps) {
  const std::map<std::vector<std::uint8_t>, int> changes = {
      {{0xe8, 0, 0, 0, 0}, 1},           // call
      {{0xff, 0xd0}, 1},                 // call *%rax
      {{0x41, 0xff, 0x54, 0x24, 8}, 1},  // call *8(%r12)
      {{0xc3}, -1},                      // ret
      {{0xf3, 0xc3}, -1},                // rep ret
      {{0xff, 0xe0}, 0},                 // jmp *%rax
      {{0x48, 0xcf}, 0},                 // iretq
      {{0x48, 0x89, 0xc3}, 0},           // mov %rax,%rbx
      {{0xff}, 0},                       // Cut off by the end of a page.
      {{0x48}, 0}};
  for (const auto& [bytes, change] : changes) {
    EXPECT_EQ(depth_change(bytes), change) << testing::PrintToString(bytes);
  }
}

}  // namespace
}  // namespace cbbr::cost
