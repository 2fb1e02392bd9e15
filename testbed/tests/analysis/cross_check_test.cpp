// SPDX-License-Identifier: GPL-2.0
// Holds the analyser against tshark and iperf3, on a capture from a real guest kernel.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "../support/v094.h"
#include "capture_fixture.h"
#include "results/results.h"
#include "support/process.h"
#include "support/text.h"

namespace cbbr::test {
namespace {

namespace fs = std::filesystem;

using Span = std::pair<int64_t, int64_t>;

// The sums of one capture, worked out from tshark's own decoding.
struct TsharkTotals {
  std::map<std::string, double> payload_by_sender;  // "address:port"
  double distinct_subflow_bytes = 0;
  double distinct_data_bytes = 0;
  std::vector<std::pair<double, double>> data_acks;  // Time, and bytes.
};

double bytes_covered(std::vector<Span> spans) {
  std::ranges::sort(spans);
  int64_t bytes = 0;
  int64_t reached = 0;
  for (const auto& [begin, end] : spans) {
    bytes += std::max<int64_t>(end - std::max(begin, reached), 0);
    reached = std::max(reached, end);
  }
  return static_cast<double>(bytes);
}

std::vector<std::string> tshark_fields(const fs::path& capture, const std::string& filter,
                                       const std::vector<std::string>& fields) {
  Command command = {"tshark", "-n", "-r", capture.string(), "-Y", filter, "-T", "fields"};
  for (const std::string& field : fields) command.insert(command.end(), {"-e", field});
  return split_lines(run_checked(command));
}

TsharkTotals ask_tshark(const fs::path& capture, uint16_t port) {
  TsharkTotals totals;
  std::map<std::string, std::vector<Span>> subflow_spans;
  std::map<std::string, std::map<int64_t, int64_t>> mappings;  // Subflow to data sequence.
  for (const std::string& line :
       tshark_fields(capture, fmt::format("tcp.dstport == {} && tcp.len > 0", port),
                     {"ip.src", "tcp.srcport", "tcp.seq", "tcp.len",
                      "tcp.options.mptcp.subflowseqno", "mptcp.dss.dsn"})) {
    const std::vector<std::string> words = split_words(line);
    const std::string sender = words.at(0) + ":" + words.at(1);
    const int64_t sequence = std::stoll(words.at(2));
    const int64_t length = std::stoll(words.at(3));
    totals.payload_by_sender[sender] += static_cast<double>(length);
    subflow_spans[sender].emplace_back(sequence, sequence + length);
    if (words.size() == 6) mappings[sender][std::stoll(words[4])] = std::stoll(words[5]);
  }
  std::vector<Span> data_spans;
  for (const auto& [sender, spans] : subflow_spans) {
    totals.distinct_subflow_bytes += bytes_covered(spans);
    mappings[sender].emplace(1, 1);  // Version 1 leaves its first mapping unsaid.
    for (const auto& [begin, end] : spans) {
      const auto& [sequence, data] = *std::prev(mappings[sender].upper_bound(begin));
      data_spans.emplace_back(data + begin - sequence, data + end - sequence);
    }
  }
  totals.distinct_data_bytes = bytes_covered(data_spans);

  for (const std::string& line :
       tshark_fields(capture, fmt::format("tcp.srcport == {} && mptcp.ack", port),
                     {"frame.time_relative", "mptcp.ack"})) {
    const std::vector<std::string> words = split_words(line);
    totals.data_acks.emplace_back(std::stod(words.at(0)), std::stod(words.at(1)) - 1);
  }
  return totals;
}

void expect_agreement_with_tshark(const fs::path& capture) {
  AnalysisInput input;
  input.captures = {{capture}};
  const Measurement ours = analyze_captures(input);
  const Flow& flow = ours.flows.at(0);
  ASSERT_TRUE(flow.mptcp_version);
  ASSERT_EQ(flow.paths.size(), 2U);
  EXPECT_THAT(ours.warnings, testing::IsEmpty());
  TsharkTotals theirs = ask_tshark(capture, std::stoi(flow.name.substr(flow.name.rfind(':') + 1)));

  const auto total = [](const Series& series) { return std::reduce(series.begin(), series.end()); };
  double duplicates = 0;
  for (const PathTraffic& path : flow.paths) {
    const std::string sender = split_words(path.subflows.at(0)).at(0);
    EXPECT_EQ(total(path.wire_bytes), theirs.payload_by_sender[sender]) << sender;
    duplicates += total(path.duplicate_bytes);
  }
  EXPECT_GT(duplicates, 0) << "the scenario no longer exercises duplicates";
  EXPECT_EQ(duplicates, theirs.distinct_subflow_bytes - theirs.distinct_data_bytes);

  // The kernel's DATA_ACKs say what it had in order when; our replay may not run ahead of that.
  const double delivered = total(flow.delivered_bytes);
  for (int second = 1; second < ours.duration_s; ++second) {
    double acked = 0;
    for (const auto& [time_s, bytes] : theirs.data_acks) {
      if (time_s < second) acked = std::max(acked, bytes);
    }
    EXPECT_NEAR(metric(ours, {.name = "delivered_bytes", .to_s = second}), acked, 0.01 * delivered)
        << "after " << second << " s";
  }
}

void cross_check(const Command& kernel_options) {
  const TempDir folder;
  const std::string scenario = CBBR_SOURCE_DIR "/tests/analysis/cross_check.toml";
  Command command = {CBBR_TESTBED,     "run", scenario, "--out", (folder.path() / "out").string(),
                     "--keep-captures"};
  command.insert(command.end(), kernel_options.begin(), kernel_options.end());
  run_checked(command);
  const RunResult run = load_results(folder.path() / "out/results.json").runs.at(0);
  ASSERT_EQ(run.status, RunStatus::kOk) << run.reason;
  const fs::path files = folder.path() / "out/captures" / run.id;

  expect_agreement_with_tshark(files / "receiver.pcap");
  EXPECT_NEAR(metric(run.measurement, {"rtt_min", 0}), 0.040, 0.002);
  EXPECT_NEAR(metric(run.measurement, {"rtt_min", 1}), 0.200, 0.004);

  // iperf3 counts from its first byte of test data, for as long as its own report says.
  const Measurement iperf3 = analyze_iperf3(files / "iperf3-1.json", 0);
  const auto read = static_cast<double>(iperf3_received_bytes(files / "iperf3-1.json"));
  AnalysisInput input;
  input.captures = {{files / "receiver.pcap"}};
  const double first_data_s = std::stod(
      tshark_fields(files / "receiver.pcap", "tcp.len > 1000", {"frame.time_relative"}).at(0));
  const auto delivered_until = [&](double time_s) {
    input.duration_s = time_s;
    return metric(analyze_captures(input), {"delivered_bytes"});
  };
  // Its clock starts up to an RTT before that, and one repaired loss delivers over 1% at once.
  // Since 3.16 it reads in a thread, and leaves out its last read, of up to 100 ms.
  const double end_s = first_data_s + iperf3.duration_s;
  EXPECT_GE(read, 0.99 * delivered_until(end_s - 0.040 - 0.100));
  EXPECT_LE(read, 1.01 * delivered_until(end_s));
}

TEST(CrossCheck, Mainline) { cross_check({}); }

TEST(CrossCheck, V094) { on_v094(cross_check); }

}  // namespace
}  // namespace cbbr::test
