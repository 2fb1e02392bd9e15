// SPDX-License-Identifier: GPL-2.0
// The switches of MPTCP and TCP, and the socket buffers.
#include <fmt/core.h>

#include <algorithm>
#include <climits>
#include <cmath>

#include "live/checks.h"
#include "scenario/units.h"
#include "support/text.h"

namespace cbbr::live {

namespace {

// A value that does harm, on whichever stack has the sysctl.
struct Switch {
  const char* name;
  const char* harmful;
  const char* better;
  Severity severity;
  const char* topic;
  const char* effect;
};

constexpr Severity kNote = Severity::kNote;
constexpr Severity kProblem = Severity::kProblem;

constexpr auto kSwitches = std::to_array<Switch>({
    {"net.mptcp.enabled", "0", "1", kProblem, "MPTCP", "switched off"},
    {"net.mptcp.mptcp_enabled", "0", "1", kProblem, "MPTCP", "switched off"},
    {"net.mptcp.mptcp_enabled", "2", "1", kNote, "MPTCP",
     "only for programs that set the socket option MPTCP_ENABLED"},
    {"net.mptcp.checksum_enabled", "1", "0", kNote, "checksums",
     "they cost CPU time, and only detect middleboxes that rewrite data"},
    {"net.mptcp.mptcp_checksum", "1", "0", kNote, "checksums",
     "they rule out segmentation offload, and only detect middleboxes that rewrite data"},
    {"net.mptcp.pm_type", "1", "0", kProblem, "path manager",
     "left to a daemon such as mptcpd; without one, no subflow is added"},
    {"net.ipv4.tcp_sack", "0", "1", kProblem, "TCP", "without SACK, one loss is repaired per RTT"},
    {"net.ipv4.tcp_window_scaling", "0", "1", kProblem, "TCP",
     "without window scaling, all links together get 64 KiB per RTT"},
    {"net.ipv4.tcp_moderate_rcvbuf", "0", "1", kProblem, "receive buffer",
     "it never grows beyond its initial size"},
});

// In bandwidth-delay products. A loss on the longest link holds up two (RFC 6182, section 5.3).
// The sender also keeps data ready; the receiver may offer just half of its buffer as window.
constexpr double kSendBufferBdps = 3;
constexpr double kReceiveBufferBdps = 4;
constexpr double kMebibyte = 1 << 20;

void check_buffer(const Kernel& kernel, const Intent& intent, const std::string& topic,
                  const std::string& name, double bdps, Findings& findings) {
  std::vector<std::string> sizes = split_words(sysctl(kernel, name));  // Least, initial, most.
  if (sizes.size() != 3) return;
  const double most = std::stod(sizes[2]);
  const double needed = std::min<double>(bdps * intent.rate_bps / 8 * intent.rtt_s, INT_MAX);
  const auto suits = [&](double rate_bps) {
    return fmt::format("{} at an RTT of {}", format_quantity({rate_bps, Dimension::kRate}),
                       format_quantity({intent.rtt_s, Dimension::kTime}));
  };
  const std::string text = fmt::format("up to {:.3g} MiB", most / kMebibyte);
  if (most >= needed) {
    findings.push_back(
        {Severity::kOk, topic, text + ", enough for " + suits(most * 8 / bdps / intent.rtt_s)});
    return;
  }
  sizes[2] =
      fmt::format("{:.0f}", std::min<double>(std::ceil(needed / kMebibyte) * kMebibyte, INT_MAX));
  findings.push_back({kProblem,
                      topic,
                      text + ", too little for " + suits(intent.rate_bps),
                      {sysctl_command(name, join(sizes, " "))}});
}

}  // namespace

std::string sysctl(const Kernel& kernel, const std::string& name) {
  const auto found = kernel.sysctls.find(name);
  return found == kernel.sysctls.end() ? "" : found->second;
}

std::string sysctl_command(const std::string& name, const std::string& value) {
  return fmt::format("sysctl -w {}={}", shell_quote(name), shell_quote(value));
}

void check_sysctls(const Kernel& kernel, const Intent& intent, Findings& findings) {
  if (kernel.stack == Stack::kOutOfTree && sysctl(kernel, "net.mptcp.mptcp_enabled").empty()) {
    findings.push_back({kNote, "MPTCP",
                        "v0.94 shows its settings in the first network namespace only; "
                        "run doctor there too"});
  }
  if (sysctl(kernel, "net.mptcp.enabled") == "1") {
    findings.push_back({Severity::kOk, "MPTCP",
                        "on for programs that ask for it; start others with `mptcpize run`"});
  }
  if (sysctl(kernel, "net.mptcp.mptcp_enabled") == "1") {
    findings.push_back({Severity::kOk, "MPTCP", "on for every program"});
  }
  for (const Switch& known : kSwitches) {
    if (sysctl(kernel, known.name) != known.harmful) continue;
    findings.push_back(
        {known.severity, known.topic, known.effect, {sysctl_command(known.name, known.better)}});
  }
  check_buffer(kernel, intent, "send buffer", "net.ipv4.tcp_wmem", kSendBufferBdps, findings);
  check_buffer(kernel, intent, "receive buffer", "net.ipv4.tcp_rmem", kReceiveBufferBdps, findings);
}

}  // namespace cbbr::live
