// SPDX-License-Identifier: GPL-2.0
#include "analysis/capture_faults.h"

#include <fmt/core.h>

#include <vector>

#include "analysis/analyze.h"
#include "analysis/connection.h"

namespace cbbr {
namespace {

struct Fault {
  bool serious;
  std::string text;
};

bool is_serious(int64_t bytes, const DataStream& data) {
  return static_cast<double>(bytes) > kTolerance * static_cast<double>(data.payload_bytes());
}

// Each of these also brings about the signs of those below it, so only the first is the cause.
std::optional<Fault> handshake_fault(const CapturedConnection& connection, const DataStream& data) {
  if (connection.options_cut_short && !connection.mptcp_version) {
    return Fault{connection.fell_back || connection.stray_subflow,
                 fmt::format("the snap length hides TCP options; use {}", kSnapLength)};
  }
  const bool is_part = connection.joins_unknown || connection.has_unknown_siblings;
  if (const std::optional<size_t> host = connection.only_host_heard()) {
    return Fault{is_part || connection.fell_back || data.payload_bytes() == 0,
                 fmt::format("the capture holds only one direction, from {}; capture both",
                             connection.endpoints[*host].address.text())};
  }
  if (connection.joins_unknown) {
    return Fault{true,
                 "this MPTCP subflow joins a connection whose first handshake the capture lacks: a "
                 "path is missing, or the capture began too late"};
  }
  if (connection.has_unknown_siblings) {
    return Fault{true,
                 "the connection began before the capture, and without their handshakes its MPTCP "
                 "subflows cannot be joined; start the capture first"};
  }
  if (connection.fell_back) {
    return Fault{false, "MPTCP was offered, but the connection fell back to TCP"};
  }
  return std::nullopt;
}

void add_gap_faults(const CapturedConnection& connection, const DataStream& data,
                    std::vector<Fault>& faults) {
  const CaptureGaps& gaps = data.gaps();
  if (gaps.unseen_bytes > 0) {
    faults.push_back(
        {is_serious(gaps.unseen_bytes, data),
         fmt::format("{} bytes were acknowledged that the capture lacks; it {}dropped packets",
                     gaps.unseen_bytes,
                     connection.began_earlier ? "began after they arrived, or " : "")});
  }
  if (is_serious(gaps.unmapped_bytes, data)) {
    faults.push_back(
        {true, fmt::format("{} bytes have no data sequence number; is the snap length under {}?",
                           gaps.unmapped_bytes, kSnapLength)});
  } else if (connection.from_user && is_serious(data.bytes_on_unseen_subflows(), data)) {
    faults.push_back(
        {true, fmt::format("a path is missing from the capture: {} bytes were acknowledged that no "
                           "subflow in it carried; capture on all interfaces, or give their files "
                           "together",
                           data.bytes_on_unseen_subflows())});
  }
}

std::vector<Fault> find_faults(const CapturedConnection& connection,
                               std::optional<uint64_t> application_bytes) {
  const DataStream& data = connection.streams[connection.busier_sender()];
  const std::optional<Fault> cause = handshake_fault(connection, data);
  if (cause && cause->serious) return {*cause};

  std::vector<Fault> faults;
  add_gap_faults(connection, data, faults);
  if (cause) faults.push_back(*cause);
  if (connection.stray_subflow) {
    faults.push_back(
        {false,
         "an MPTCP subflow whose connection began before the capture; counted as plain TCP"});
  }
  if (connection.packets_seen_again > 0) {
    faults.push_back({false, fmt::format("left out {} packets that the capture shows again, as "
                                         "on a bridge and its port",
                                         connection.packets_seen_again)});
  }
  if (data.captured_at_sender()) {
    faults.push_back({false,
                      "captured at the sender, so deliveries are taken from ACKs, the wire rate "
                      "includes lost packets, and the out-of-order queue is unknown"});
  }
  // The reverse proves nothing: an application may stop reading while data still arrives.
  const uint64_t read = application_bytes.value_or(0);
  if (static_cast<double>(data.delivered_bytes()) < (1 - kTolerance) * static_cast<double>(read)) {
    faults.push_back(
        {true, fmt::format("the application read {} bytes, but the capture shows only {}", read,
                           data.delivered_bytes())});
  }
  return faults;
}

}  // namespace

void report_capture_faults(const CapturedConnection& connection, const std::string& subject,
                           std::optional<uint64_t> application_bytes, Measurement& measurement) {
  for (const Fault& fault : find_faults(connection, application_bytes)) {
    (fault.serious ? measurement.flags : measurement.warnings)
        .push_back(subject + ": " + fault.text);
  }
}

}  // namespace cbbr
