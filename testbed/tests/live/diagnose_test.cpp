// SPDX-License-Identifier: GPL-2.0
// What guests cannot show: other kernels, and unusual networks. end_to_end/live_test.cpp runs the
// commands.
#include "live/diagnose.h"

#include <gtest/gtest.h>
#include <net/if.h>
#include <netinet/in.h>
// The kernel's headers leave out what the C library's have defined.
#include <linux/mptcp.h>
#include <linux/rtnetlink.h>

#include "../support/throws.h"
#include "topology/v094_flags.h"

namespace cbbr::live {
namespace {

IpAddress ip(const std::string& text) { return IpAddress::parse(text).value(); }

// Starts as a patched 6.12 with two links, on which all is well.
class Doctor : public testing::Test {
 protected:
  Doctor() {
    add_link(1);
    add_link(2);
  }

  void add_link(int number) {
    const std::string network = "10.0." + std::to_string(number);
    const IpAddress local = ip(network + ".2");
    facts.devices.push_back({.index = number,
                             .name = "wan" + std::to_string(number),
                             .flags = IFF_UP | IFF_RUNNING,
                             .addresses = {{local, {local, 24}}}});
    routing().routes.push_back({{}, RT_TABLE_MAIN, number, ip(network + ".1")});
    routing().exits[local] = {number};
    endpoints().push_back({number, local, MPTCP_PM_ADDR_FLAG_SUBFLOW, number});
  }

  void become_v094() {
    facts.kernel.release = "4.14.177";
    facts.kernel.stack = Stack::kOutOfTree;
    facts.kernel.sysctls = {{"net.mptcp.mptcp_enabled", "1"}};
    facts.path_manager = {};
  }

  void misroute_wan2() { routing().exits[wan2().addresses[0].local] = {1}; }

  Routing& routing() { return facts.routings[0]; }
  Device& wan2() { return facts.devices[1]; }
  std::vector<Endpoint>& endpoints() { return facts.path_manager.endpoints; }

  int status() const { return exit_status(diagnose(facts, intent)); }

  testing::AssertionResult says(const std::string& part) const {
    const std::string text = format_findings(diagnose(facts, intent));
    return testing::AssertionResult(text.find(part) != std::string::npos) << text;
  }

  // The script, without its comments.
  std::string commands() const {
    std::string text;
    for (const Finding& finding : diagnose(facts, intent)) {
      if (finding.severity != Severity::kProblem) continue;
      for (const std::string& command : finding.commands) text += command + "\n";
    }
    return text;
  }

  Facts facts = {.kernel = {.release = "6.12.1",
                            .stack = Stack::kMainline,
                            .has_hook_series = true,
                            .cbbr = ModuleState::kLoaded,
                            .arp = ModuleState::kLoaded,
                            .sysctls = {{"net.mptcp.enabled", "1"},
                                        {"net.mptcp.scheduler", "arp"},
                                        {"net.ipv4.tcp_congestion_control", "cbbr"},
                                        {"net.ipv4.tcp_wmem", "4096\t16384\t4194304"},
                                        {"net.ipv4.tcp_rmem", "4096\t131072\t6291456"}}},
                 .routings = {{.destination = ip("203.0.113.9"), .default_exits = {1}}},
                 .path_manager = {.subflows = 2}};
  Intent intent;
};

TEST_F(Doctor, FindsNothingOnAGoodMachine) {
  EXPECT_EQ(status(), 0);
  EXPECT_FALSE(says("note"));
  EXPECT_EQ(format_script(diagnose(facts, intent)), "");
}

TEST_F(Doctor, KnowsWhichKernelsCanRunTheModules) {
  facts.kernel.cbbr = ModuleState::kInstalled;
  const auto status_on = [this](Stack stack, const char* release) {
    facts.kernel.stack = stack;
    facts.kernel.release = release;
    return status();
  };
  EXPECT_EQ(status_on(Stack::kMainline, "6.1.0-40-amd64"), 1);
  EXPECT_EQ(status_on(Stack::kMainline, "7.0.0"), 1);
  EXPECT_EQ(status_on(Stack::kMainline, "5.15.0"), 2);
  EXPECT_EQ(status_on(Stack::kOutOfTree, "4.14.24.mptcp"), 1);
  EXPECT_EQ(status_on(Stack::kOutOfTree, "4.19.126"), 2);
  EXPECT_EQ(status_on(Stack::kNone, "6.12.1"), 2);
  EXPECT_EQ(diagnose(facts, intent).size(), 1);
}

TEST_F(Doctor, PromisesNothingOfANewerKernelUntilTheModuleIsBuilt) {
  facts.kernel.release = "6.13.0";
  EXPECT_TRUE(says("can run"));
  facts.kernel.cbbr = ModuleState::kAbsent;
  EXPECT_TRUE(says("may not build"));
  facts.kernel.release = "6.12.99";
  EXPECT_TRUE(says("can run"));
}

TEST_F(Doctor, BuiltInModulesNeedNoLoader) {
  facts.kernel.loads_modules = false;
  EXPECT_EQ(status(), 0);
}

TEST_F(Doctor, MentionsSignaturesUntilTheModuleIsLoaded) {
  facts.kernel.demands_signatures = true;
  EXPECT_FALSE(says("signed"));
  facts.kernel.cbbr = ModuleState::kInstalled;
  EXPECT_TRUE(says("signed"));
}

TEST_F(Doctor, AStockKernelIsFineWithoutArp) {
  facts.kernel.arp = ModuleState::kAbsent;
  facts.kernel.sysctls["net.mptcp.scheduler"] = "default";
  EXPECT_EQ(status(), 1);
  EXPECT_EQ(commands(), "");
  facts.kernel.has_hook_series = false;
  EXPECT_EQ(status(), 0);
  facts.kernel.sysctls.erase("net.mptcp.scheduler");
  EXPECT_TRUE(says("note    scheduler: default; arp needs"));
  EXPECT_TRUE(says("`make kernel-deb`"));
}

TEST_F(Doctor, RaisesOnlyTheGreatestBufferSizeAndKeepsItAnInt) {
  intent.rate_bps = 120e6;
  EXPECT_EQ(commands(), "sysctl -w net.ipv4.tcp_wmem='4096 16384 5242880'\n");
  intent.rate_bps = 1e12;
  EXPECT_TRUE(says("tcp_rmem='4096 131072 2147483647'"));
  facts.kernel.sysctls["net.ipv4.tcp_rmem"] = "4096 131072 2147483647";
  EXPECT_TRUE(says("ok      receive buffer"));
}

TEST_F(Doctor, SourceRoutingIsAProblemOnlyWhereSubflowsNeedIt) {
  misroute_wan2();
  EXPECT_TRUE(says("note    source routing"));
  EXPECT_EQ(format_script(diagnose(facts, intent)), "");
  const Facts harmless = facts;

  wan2().rp_filter = 1;
  EXPECT_TRUE(says("PROBLEM source routing"));
  EXPECT_FALSE(says("rp_filter=")) << "there is no need to weaken the filter";
  facts = harmless;
  endpoints()[1].device = 0;
  EXPECT_TRUE(says("PROBLEM source routing"));
  facts = harmless;
  routing().routes[1].table = 7;
  EXPECT_TRUE(says("PROBLEM source routing"));
  facts = harmless;
  intent.is_server = true;
  EXPECT_TRUE(says("PROBLEM source routing"));
}

TEST_F(Doctor, LeavesTablesInUseAloneButRefillsAnEmptiedOne) {
  misroute_wan2();
  wan2().rp_filter = 1;
  routing().tables_in_use = {101, 102};
  EXPECT_EQ(commands(),
            "ip route replace 10.0.2.0/24 dev wan2 table 103\n"
            "ip route replace default via 10.0.2.1 dev wan2 table 103\n"
            "ip route replace throw 10.0.1.0/24 table 103\n"
            "ip rule add from 10.0.2.2 table 103\n");
  routing().source_rules[ip("10.0.2.2")] = 102;
  EXPECT_TRUE(says("dev wan2 table 102"));
  EXPECT_FALSE(says("rule add"));
  routing().routes.push_back({{}, 102, 1, ip("10.0.1.1")});
  EXPECT_TRUE(says("rule add from 10.0.2.2 table 103"));
}

TEST_F(Doctor, CopiesEachKindOfNextHop) {
  misroute_wan2();
  Route& route = routing().routes[1];
  route.gateway = ip("172.31.1.1");
  EXPECT_TRUE(says("default via 172.31.1.1 dev wan2 onlink table"));
  route.gateway = ip("fe80::1");
  EXPECT_TRUE(says("default via inet6 fe80::1 dev wan2 table"));
  route.gateway.reset();
  EXPECT_TRUE(says("default dev wan2 table"));
  intent.peer = routing().destination;
  route.prefix = {ip("203.0.112.0"), 23};
  EXPECT_TRUE(says("replace 203.0.112.0/23 dev wan2 table"));
}

TEST_F(Doctor, LoosensTheFilterIfTheKernelHasNoPolicyRouting) {
  misroute_wan2();
  wan2().name = "eth0.7";
  wan2().rp_filter = 1;
  routing().has_rules = false;
  EXPECT_EQ(commands(), "sysctl -w net/ipv4/conf/eth0.7/rp_filter=2\n");
}

TEST_F(Doctor, ADevicesNameStaysText) {
  wan2().name = "a;$(b)'\033";
  endpoints().pop_back();
  EXPECT_EQ(format_script(diagnose(facts, intent)),
            "# endpoints: none opens a subflow from a;$(b)'  (10.0.2.2)\n"
            "ip mptcp endpoint add 10.0.2.2 dev 'a;$(b)'\\''\033' subflow\n");
  EXPECT_FALSE(says("\033"));
}

TEST_F(Doctor, TheFirstLinkDoesWithoutAnEndpoint) {
  endpoints().erase(endpoints().begin());
  EXPECT_TRUE(says("note    endpoints"));
  EXPECT_EQ(status(), 0);
}

TEST_F(Doctor, AReplacedEndpointStaysABackup) {
  endpoints()[1].flags |= MPTCP_PM_ADDR_FLAG_BACKUP;
  endpoints()[1].device = 99;
  EXPECT_EQ(commands(),
            "ip mptcp endpoint delete id 2\n"
            "ip mptcp endpoint add 10.0.2.2 dev wan2 subflow backup\n");
}

TEST_F(Doctor, AnAnnouncedAddressNeedNotBeLocal) {
  endpoints().push_back({3, ip("198.51.100.1"), MPTCP_PM_ADDR_FLAG_SIGNAL});
  EXPECT_FALSE(says("any more"));
  endpoints().back().flags = MPTCP_PM_ADDR_FLAG_SUBFLOW;
  EXPECT_TRUE(says("note    endpoints: no link has 198.51.100.1 any more"));
}

TEST_F(Doctor, TheLimitLeavesOutTheFirstSubflow) {
  add_link(3);
  EXPECT_EQ(status(), 0);
  add_link(4);
  EXPECT_EQ(commands(), "ip mptcp limits set subflows 8\n");
}

TEST_F(Doctor, AddsNoMoreEndpointsThanTheKernelHolds) {
  for (int number = 3; number <= 9; ++number) add_link(number);
  endpoints().clear();
  EXPECT_TRUE(says("dev wan8 subflow"));
  EXPECT_FALSE(says("dev wan9 subflow"));
  EXPECT_TRUE(says("holds only 8"));
}

TEST_F(Doctor, AServerWithOneLinkNeedsNoEndpointButMustAllowJoins) {
  intent.links = {"wan1"};
  endpoints().clear();
  EXPECT_EQ(commands(), "ip mptcp limits set add_addr_accepted 8\n");
  intent.is_server = true;
  EXPECT_EQ(status(), 0);
  facts.kernel.sysctls["net.mptcp.allow_join_initial_addr_port"] = "0";
  EXPECT_EQ(commands(), "sysctl -w net.mptcp.allow_join_initial_addr_port=1\n");
}

TEST_F(Doctor, PrefersALastingGlobalIpv6Address) {
  Routing six = {.destination = ip("2001:db8:9::1"), .default_exits = {2}};
  six.routes.push_back({{ip("::"), 0}, RT_TABLE_MAIN, 2, ip("fe80::1")});
  for (const char* text : {"2001:db8::bad", "fd00::2", "2001:db8::2"}) {
    wan2().addresses.push_back({ip(text), {ip(text), 64}, six.exits.empty()});
    six.exits[ip(text)] = {2};
  }
  facts.routings.push_back(six);
  EXPECT_TRUE(says("only wan2 (2001:db8::2) for IPv6"));
  EXPECT_EQ(status(), 0);
}

TEST_F(Doctor, SaysWhyANamedDeviceIsNoLink) {
  intent.links = {"wan1", "wan2"};
  routing().routes.pop_back();
  EXPECT_TRUE(says("PROBLEM links: wan2 has no route to the Internet"));
  wan2().addresses.clear();
  EXPECT_TRUE(says("PROBLEM links: wan2 has no address"));
  wan2().flags = IFF_UP;
  EXPECT_TRUE(says("PROBLEM links: wan2 has no carrier"));
  wan2().flags = 0;
  EXPECT_TRUE(says("ip link set dev wan2 up"));
  intent.links = {"wan3"};
  EXPECT_EQ(test::error_of([this] { status(); }),
            "--link: there is no device wan3 that could be a link");
}

TEST_F(Doctor, SwitchingMultipathOnKeepsTheOtherFlags) {
  become_v094();
  wan2().flags |= kNoMultipath | kMultipathBackup;
  EXPECT_EQ(commands(), "echo 0x100041 > /sys/class/net/wan2/flags\nsleep 1\n");
}

TEST_F(Doctor, OtherDevicesAreAProblemOnlyIfTheyCrowdALinkOut) {
  become_v094();
  facts.fullmesh_addresses = {{ip("10.0.1.2"), ip("10.0.2.2")}};
  for (int number = 3; number <= 8; ++number) {
    add_link(number);
    facts.fullmesh_addresses->insert(facts.devices.back().addresses[0].local);
  }
  intent.links = {"wan1", "wan2"};
  EXPECT_TRUE(says("note    devices: the path manager also tries and announces wan3, wan4"));
  add_link(9);
  intent.links.emplace_back("wan9");
  EXPECT_TRUE(says("PROBLEM devices: the path manager also tries"));
  EXPECT_TRUE(says("has dropped wan9"));
  intent.links.clear();
  EXPECT_TRUE(says("no room for wan9"));
  EXPECT_EQ(commands(), "");
}

TEST_F(Doctor, DoesNotJudgeWhatV094HidesFromANamespace) {
  become_v094();
  facts.kernel.sysctls.clear();
  EXPECT_TRUE(says("first network namespace"));
  EXPECT_EQ(status(), 0);
}

}  // namespace
}  // namespace cbbr::live
