// SPDX-License-Identifier: GPL-2.0
// Reads the output of `iperf3 --json`.
#include <algorithm>
#include <nlohmann/json.hpp>

#include "analysis/analyze.h"
#include "analysis/bins.h"
#include "analysis/capture_reader.h"
#include "support/error.h"
#include "support/files.h"

namespace cbbr {
namespace {

using Json = nlohmann::json;

// Windows shells write UTF-16. All that matters in the file is ASCII.
std::string narrow_utf16(const std::string& bytes) {
  const bool little_endian = bytes.starts_with("\xff\xfe");
  if (!little_endian && !bytes.starts_with("\xfe\xff")) return bytes;
  std::string text;
  for (size_t i = 2; i + 1 < bytes.size(); i += 2) {
    const char low = bytes[little_endian ? i : i + 1];
    const char high = bytes[little_endian ? i + 1 : i];
    text += high == 0 && static_cast<unsigned char>(low) < 0x80 ? low : '?';
  }
  return text;
}

template <typename Reader>
auto read_report(const std::filesystem::path& file, Reader reader) {
  try {
    return reader(Json::parse(narrow_utf16(read_file(file))));
  } catch (const Json::exception& error) {
    fail("{} is not the output of iperf3 --json ({})", file.string(), error.what());
  }
}

void require_success(const Json& report, const std::filesystem::path& file) {
  if (report.contains("error")) {
    fail("{}: iperf3 failed: {}", file.string(), report.at("error").get<std::string>());
  }
}

// A sender's intervals count what it wrote into its socket, so the receiver's are better.
const Json& best_side(const Json& report) {
  const Json& intervals = report.at("intervals");
  const bool sent = !intervals.empty() && intervals.at(0).at("sum").value("sender", false);
  return sent && report.contains("server_output_json") ? report.at("server_output_json") : report;
}

void spread_over_bins(double bytes, double from_s, double to_s, Series& series) {
  series.resize(std::max(series.size(), bins_until(to_s)));
  for (size_t bin = bin_at(from_s); bin < bins_until(to_s); ++bin) {
    const double seconds = std::min(to_s, bin_start(bin + 1)) - std::max(from_s, bin_start(bin));
    series[bin] += bytes * seconds / (to_s - from_s);
  }
}

Measurement measure(const Json& report, const std::filesystem::path& file) {
  Measurement measurement;
  Flow& flow = measurement.flows.emplace_back();
  flow.name = "iperf3";
  bool from_sender = false;
  for (const Json& interval : best_side(report).at("intervals")) {
    const Json& sum = interval.at("sum");
    if (sum.value("omitted", false)) continue;
    // After omitted intervals iperf3's clock starts again, so only the lengths are of use.
    const double seconds = sum.at("seconds");
    const double bytes = sum.at("bytes");
    if (seconds < 0 || bytes < 0 || flow.end_s + seconds > kLongestCaptureSeconds) {
      fail("{} has an impossible interval: {} bytes in {} s", file.string(), bytes, seconds);
    }
    if (seconds > 0)
      spread_over_bins(bytes, flow.end_s, flow.end_s + seconds, flow.delivered_bytes);
    flow.end_s += seconds;
    from_sender = sum.value("sender", false);
  }
  if (flow.delivered_bytes.empty()) {
    require_success(report, file);
    fail("{} holds no intervals", file.string());
  }

  measurement.duration_s = flow.end_s;
  if (report.contains("error")) {
    measurement.warnings.push_back("iperf3 ended early: " + report.at("error").get<std::string>());
  }
  if (from_sender) {
    measurement.warnings.emplace_back(
        "these are the sender's figures, which count data still in its buffer; use the receiver's "
        "file, or --get-server-output with a server that runs with --json");
  }
  return measurement;
}

}  // namespace

Measurement analyze_iperf3(const std::filesystem::path& file, double warmup_s) {
  Measurement measurement =
      read_report(file, [&](const Json& report) { return measure(report, file); });
  measurement.warmup_s = warmup_s;
  return measurement;
}

uint64_t iperf3_received_bytes(const std::filesystem::path& file) {
  return read_report(file, [&](const Json& report) {
    require_success(report, file);
    return report.at("end").at("sum_received").at("bytes").get<uint64_t>();
  });
}

}  // namespace cbbr
