// SPDX-License-Identifier: GPL-2.0
// `doctor` and `watch` on the machine of live_rig.sh. What the links carry is read from the
// devices.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "../support/v094.h"
#include "support/columns.h"
#include "support/text.h"
#include "testbed_fixture.h"

namespace cbbr::test {
namespace {

namespace fs = std::filesystem;
using testing::AllOf;
using testing::ContainsRegex;
using testing::EndsWith;
using testing::HasSubstr;
using testing::Not;

constexpr int kLinks = 3;

enum class Effect : std::uint8_t { kCostsALink, kCostsNoLink, kUnmeasured };

// Done to a machine on which the faults before it have been mended.
struct Fault {
  std::string name;
  std::string cause;
  std::string finding;  // A regular expression.
  Effect effect = Effect::kCostsALink;
  std::string options = {};
  std::string transfer = "upload";

  bool is_note() const { return finding.starts_with("note"); }
};

using Faults = std::vector<Fault>;

const Faults kFirstFaults = {
    {"untouched", "", "PROBLEM rp_filter: strict on wan2"},
    {"flap",
     // The kernel may take a second to call the link running.
     "ip link set wan2 down; ip link set wan2 up; ip route add default via 10.0.2.1 metric 2\n"
     "until ip link show wan2 | grep -q 'state UP'; do sleep 0.1; done",
     "PROBLEM source routing: packets from wan2 .* leave by wan1"},
    {"loose", "sysctl -q net.ipv4.conf.all.rp_filter=2; ip rule del from 10.0.3.2",
     "note +source routing: packets from wan.3", Effect::kCostsNoLink},
    {"tcp",
     "sysctl -q net.ipv4.tcp_sack=0 net.ipv4.tcp_window_scaling=0 net.ipv4.tcp_moderate_rcvbuf=0",
     "PROBLEM TCP: without SACK", Effect::kUnmeasured},
    {"buffers", "", "PROBLEM send buffer: .* too little for 1Gbit", Effect::kUnmeasured,
     "--rate 1Gbit --rtt 200ms"},
    {"published", "echo 1 >/sys/module/mptcp_cbbr/parameters/as_published",
     "note +mptcp_cbbr: runs the paper's", Effect::kUnmeasured},
};

const Faults kMainlineFaults = {
    {"off", "sysctl -q net.mptcp.enabled=0", "PROBLEM MPTCP: switched off"},
    {"daemon", "sysctl -q net.mptcp.pm_type=1", "PROBLEM path manager"},
    {"limit", "ip mptcp limits set subflows 1", "PROBLEM limits: .* 2 subflows only"},
    {"wrong_endpoints",
     "ip mptcp endpoint flush; ip mptcp endpoint add 10.0.2.2 dev lan0 subflow;"
     "ip mptcp endpoint add 10.0.3.2 signal",
     "PROBLEM endpoints: none opens a subflow from .*wan2.*wan.3"},
    {"stale_endpoints",
     "ip mptcp endpoint flush; for n in $(seq 8); do ip mptcp endpoint add 10.7.0.$n subflow; done",
     "PROBLEM endpoints: no link has 10.7.0.1"},
    {"one_link", "", "PROBLEM limits: the peer's further", Effect::kUnmeasured, "--link wan1"},
    {"checksums", "sysctl -q net.mptcp.checksum_enabled=1", "note +checksums", Effect::kUnmeasured},
};

const Faults kV094Faults = {
    {"off", "sysctl -q net.mptcp.mptcp_enabled=0", "PROBLEM MPTCP: switched off"},
    {"opt_in", "sysctl -q net.mptcp.mptcp_enabled=2", "note +MPTCP: only for programs"},
    {"no_mesh", "sysctl -q net.mptcp.mptcp_path_manager=default", "PROBLEM path manager"},
    {"marked", "echo 0x81003 >/sys/class/net/wan2/flags",
     "PROBLEM devices: multipath is off on wan2"},
    {"crowded",
     "echo 0x81003 >/sys/class/net/wan2/flags; echo 0x1003 >/sys/class/net/lan0/flags; sleep 1;"
     "for n in $(seq 8); do ip address add 192.168.$n.1/24 dev lan0; done; sleep 1;"
     "echo 0x1003 >/sys/class/net/wan2/flags",
     "PROBLEM devices: .* has dropped wan2"},
};

const Faults kLastFaults = {
    {"server",
     "ip rule del from 10.0.2.2; ip rule del from 10.0.3.2;"
     "[ -z \"$mptcp\" ] || ip mptcp endpoint flush",
     "PROBLEM source routing: packets from wan2", Effect::kCostsALink, "--server",
     "be_downloaded_from"},
    // On v0.94 this also makes the path manager drop the address.
    {"one_network", "ip address add 10.0.2.2/16 dev wan2; ip address del 10.0.2.2/24 dev wan2",
     "PROBLEM ARP", Effect::kUnmeasured, "--server", "be_downloaded_from"},
    {"ipv6",
     "[ -z \"$mptcp\" ] || ip mptcp endpoint flush; move_to_ipv6;"
     "ip -6 route del default dev wan2 metric 2; ip -6 route add default via fd00:2::1 table 7",
     "PROBLEM source routing: packets from wan2 .fd00:2::2", Effect::kCostsALink,
     "--peer fd00:9::2"},
    {"next_hops",
     "ip -6 route replace default metric 1 nexthop via fd00:1::1 nexthop via fd00:3::1",
     "note +source routing: packets from wan1 .* leave by wan1 or wan.3", Effect::kUnmeasured},
};

std::string script_for(const Fault& fault) {
  return fmt::format(R"(
    {cause}
    sleep 1
    record {name}.before as_nobody $T doctor {options}
    {skip} count_busy_links {transfer} >/tmp/out/{name}.links_before
    {mend} {name}.before {options}
    count_busy_links {transfer} >/tmp/out/{name}.links_after
    record {name}.after as_nobody $T doctor {options}
  )",
                     fmt::arg("name", fault.name), fmt::arg("cause", fault.cause),
                     fmt::arg("options", fault.options), fmt::arg("transfer", fault.transfer),
                     fmt::arg("skip", fault.effect == Effect::kUnmeasured ? ":" : ""),
                     fmt::arg("mend", fault.is_note() ? "mend_notes_too" : "mend_problems"));
}

constexpr const char* kLookFirst = R"(
  settings >/tmp/out/settings.before
  record root $T doctor
  settings >/tmp/out/settings.after
  record unloaded $T watch
  record ctl.root ./cbbrctl doctor
  record ctl.unloaded ./cbbrctl watch
  ip netns add empty
  record empty inside empty $T doctor
)";

// The third link is so long that, at the paper's rtt_weight, not all three carry new data.
constexpr const char* kWatch = R"(
  record lan inside lan busybox ping -c1 -W5 10.0.2.2
  sysctl -q net.ipv4.tcp_congestion_control=cbbr_sbd
  echo 100 >/sys/module/mptcp_arp/parameters/rtt_weight || true
  tc qdisc change dev wan.3 root netem rate 3mbit delay 200ms
  script -qc true /dev/null
  wait_for_empty_queues
  upload --time 8 &
  wait_for_traffic
  sleep 5
  as_nobody $T watch --interval 200ms --count 3 >/tmp/out/pipe
  record screen env TERM=vt100 script -qec "stty cols 80 rows 24; $T watch -i 10ms -c 2" /dev/null
  wait
  record unread inside empty sh -c "$T watch | head -n 1"
  tc qdisc change dev wan.3 root netem rate 3mbit delay 20ms
  echo 1 >/sys/module/mptcp_arp/parameters/copy_all || true
  upload --time 4 --bitrate 400k --length 1000 &
  wait_for_traffic
  sleep 2
  $T watch --count 1 >/tmp/out/copies
  wait
  echo 0 >/sys/module/mptcp_arp/parameters/copy_all || true
)";

class Live : public Testbed {
 protected:
  void run(const std::string& steps, const Command& machine) {
    fs::copy_file(CBBR_LIVE_RIG, folder() / "rig.sh");
    fs::copy_file(CBBR_TC_SHIM, folder() / "tc_shim.so");
    fs::copy_file(CBBRCTL, folder() / "cbbrctl");
    const CommandResult guest =
        in_guest("set -e; . ./rig.sh; trap 'cp /tmp/out/* .' EXIT; build_rig\n" + steps, machine);
    ASSERT_EQ(guest.status, 0) << guest.output << guest.errors;
  }

  std::string recorded(const std::string& name) const { return read_file(folder() / name); }

  // All in one guest, as booting it costs more than the rest.
  void check(const Command& machine, const Faults& own_faults, bool has_arp) {
    Faults faults = kFirstFaults;
    faults.insert(faults.end(), own_faults.begin(), own_faults.end());
    faults.insert(faults.end(), kLastFaults.begin(), kLastFaults.end());
    std::string steps = kLookFirst;
    for (const Fault& fault : faults) {
      steps += script_for(fault) + (&fault == &faults.front() ? kWatch : "");
    }
    ASSERT_NO_FATAL_FAILURE(run(steps, machine));

    EXPECT_EQ(recorded("settings.after"), recorded("settings.before"));
    EXPECT_EQ(recorded("root"), recorded("untouched.before"));
    EXPECT_EQ(recorded("ctl.root"), recorded("root"));
    EXPECT_THAT(recorded("empty"), AllOf(HasSubstr("PROBLEM links: none"), EndsWith("status 1\n")));
    EXPECT_THAT(recorded("lan"), EndsWith("status 0\n")) << "source routing has cut the LAN off";
    EXPECT_THAT(recorded("untouched.after"),
                ContainsRegex(has_arp ? "ok +scheduler: arp" : "note +scheduler: .* hook series"));
    for (const Fault& fault : faults) expect_mended(fault);
    expect_records(has_arp);
    expect_copies(has_arp);
    expect_screen();
  }

  void expect_mended(const Fault& fault) const {
    const std::string before = recorded(fault.name + ".before");
    SCOPED_TRACE(fault.name + ":\n" + before);
    EXPECT_THAT(before, AllOf(ContainsRegex(fault.finding),
                              EndsWith(fault.is_note() ? "status 0\n" : "status 1\n")));
    EXPECT_THAT(recorded(fault.name + ".after"),
                AllOf(Not(ContainsRegex(fault.finding)), EndsWith("status 0\n")));
    if (fault.effect != Effect::kUnmeasured) {
      EXPECT_EQ(std::stoi(recorded(fault.name + ".links_before")) < kLinks,
                fault.effect == Effect::kCostsALink);
    }
    EXPECT_EQ(std::stoi(recorded(fault.name + ".links_after")), kLinks);
  }

  void expect_records(bool has_arp) const {
    SCOPED_TRACE(recorded("pipe"));
    std::vector<NamedRow> rows = read_columns(split_lines(recorded("pipe")));
    std::set<double> times;
    for (NamedRow& row : rows) times.insert(std::stod(row["time"]));
    ASSERT_EQ(times.size(), 3);
    EXPECT_NEAR(*times.rbegin() - *times.begin(), 0.4, 0.05);

    // iperf3's control connection is the older one.
    const std::string connection = rows.back()["conn"];
    std::erase_if(rows, [&](const NamedRow& row) { return row.at("conn") != connection; });
    ASSERT_EQ(rows.size(), 3 * kLinks);
    NamedRow& near = rows[0];
    NamedRow& far = rows[2];
    EXPECT_THAT(near["local"], testing::StartsWith("10.0.1.2:"));
    EXPECT_EQ(near["remote"], "10.9.0.2:5201");
    EXPECT_NEAR(std::stod(near["bw_mbit"]), 3, 0.75);
    EXPECT_NEAR(std::stod(near["min_rtt_ms"]), 22, 5);
    EXPECT_NEAR(std::stod(far["min_rtt_ms"]), 200, 15);
    EXPECT_NE(near["group"], "-");
    const auto with_role = [&](const char* role) {
      return std::ranges::count(rows, role, [](const NamedRow& row) { return row.at("role"); });
    };
    EXPECT_GT(with_role("active"), 0);
    EXPECT_EQ(with_role("redundant") > 0, has_arp);
  }

  // With copy_all, each byte goes out once as new and as a copy on each other link.
  void expect_copies(bool has_arp) const {
    SCOPED_TRACE(recorded("copies"));
    const std::vector<NamedRow> rows = read_columns(split_lines(recorded("copies")));
    ASSERT_FALSE(rows.empty());
    double percent = 0;
    for (const NamedRow& row : rows) {
      if (row.at("conn") == rows.back().at("conn")) percent += std::stod(row.at("spare_percent"));
    }
    EXPECT_NEAR(percent, has_arp ? 100.0 * (kLinks - 1) / kLinks : 0, 10);
  }

  void expect_screen() const {
    EXPECT_THAT(recorded("screen"),
                AllOf(ContainsRegex("\033.H.*\033.H"),
                      ContainsRegex("10.0.2.2:[0-9]+ [0-9.: ]*(active|redundant)"),
                      EndsWith("status 0\n")));
    EXPECT_THAT(recorded("unloaded"),
                AllOf(HasSubstr("not loaded; `cbbr-testbed doctor`"), EndsWith("status 2\n")));
    EXPECT_THAT(recorded("ctl.unloaded"),
                AllOf(HasSubstr("not loaded; `cbbrctl doctor`"), EndsWith("status 2\n")));
    EXPECT_THAT(recorded("unread"), AllOf(HasSubstr("time\tconn"), EndsWith("status 0\n")));
  }
};

TEST_F(Live, DoctorMendsAndWatchShowsOnMainline) { check({}, kMainlineFaults, /*has_arp=*/true); }

TEST_F(Live, DoctorMendsAndWatchShowsOnV094) {
  on_v094([&](const Command& kernel) { check(kernel, kV094Faults, /*has_arp=*/true); });
}

// The oldest path manager, and no interface for a scheduler.
TEST_F(Live, DoctorMendsAndWatchShowsOnDebiansOwnKernel) {
  const fs::path debian = kernel_dir() / "debian-6.1";
  if (!fs::exists(debian / "modules")) GTEST_SKIP() << "run `make kernel-debian-6.1` first";
  check({"--kernel", debian / "linux", "--modules", debian / "modules"}, kMainlineFaults,
        /*has_arp=*/false);
}

TEST_F(Live, BothSayWhatTheKernelLacks) {
  ASSERT_NO_FATAL_FAILURE(run(R"(
    rm -r /lib/modules/*/extra
    depmod
    record not_installed $T doctor
    echo 1 >/proc/sys/kernel/modules_disabled
    record locked $T doctor
    mount -t tmpfs none /proc/sys/net/mptcp
    record doctor $T doctor
    record watch $T watch
  )",
                              {}));
  EXPECT_THAT(recorded("not_installed"),
              AllOf(HasSubstr("PROBLEM mptcp_cbbr: not installed"),
                    HasSubstr("PROBLEM mptcp_arp: not installed"), Not(HasSubstr("=cbbr"))));
  EXPECT_THAT(recorded("locked"), AllOf(HasSubstr("loads no modules"), EndsWith("status 2\n")));
  for (const char* command : {"doctor", "watch"}) {
    EXPECT_THAT(recorded(command), AllOf(HasSubstr("has no MPTCP"), EndsWith("status 2\n")));
  }
}

TEST_F(Live, BadOptionsAreNamed) {
  for (const char* line : {"doctor --peer=example.org", "doctor --rate=100", "doctor --rtt=0",
                           "watch --interval=1ms", "watch --interval=5Mbit", "watch --count=0"}) {
    const Command words = split_words(line);
    const CommandResult result = testbed(words);
    EXPECT_EQ(result.status, 2) << line;
    EXPECT_THAT(result.errors, HasSubstr(words[1].substr(0, words[1].find('='))));
  }
}

}  // namespace
}  // namespace cbbr::test
