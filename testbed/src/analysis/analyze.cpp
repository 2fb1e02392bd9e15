// SPDX-License-Identifier: GPL-2.0
#include "analysis/analyze.h"

#include <algorithm>
#include <iterator>
#include <list>
#include <map>

#include "analysis/capacity.h"
#include "analysis/capture_reader.h"
#include "analysis/connection_table.h"
#include "analysis/trace_reader.h"
#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace cbbr {
namespace {

// What a capture may fail to account for before its figures are flagged.
constexpr double kTolerance = 0.01;

// Which connections of a user's capture are worth reporting.
constexpr double kSizeableShare = 0.01;
constexpr size_t kMostFlows = 32;

using Connections = std::list<CapturedConnection>;

struct ChosenFlow {
  ExpectedFlow expected;
  CapturedConnection* connection;
};

ConnectionTable::PathFinder make_path_finder(const AnalysisInput& input) {
  std::map<uint16_t, size_t> by_port;
  for (const ExpectedFlow& flow : input.flows) {
    if (flow.path) by_port.emplace(flow.server_port, *flow.path);
  }
  std::map<IpAddress, size_t> by_address;
  for (size_t path = 0; path < input.paths.size(); ++path) {
    for (const std::string& text : input.paths[path].addresses) {
      const std::optional<IpAddress> address = parse_ip_address(text);
      if (!address) fail("\"{}\" is not an IPv4 or IPv6 address", text);
      by_address.emplace(*address, path);
    }
  }
  return [=](const TcpEndpoint& client, const TcpEndpoint& server) -> std::optional<size_t> {
    if (by_port.contains(server.port)) return by_port.at(server.port);
    if (by_address.contains(client.address)) return by_address.at(client.address);
    if (by_address.contains(server.address)) return by_address.at(server.address);
    return std::nullopt;
  };
}

KnownPorts known_ports(const std::vector<ExpectedFlow>& flows) {
  KnownPorts ports;
  for (const ExpectedFlow& flow : flows) {
    if (flow.series) ports.series.insert(flow.server_port);
    if (flow.back) ports.at_sender.insert(flow.server_port);
  }
  return ports;
}

// Returns what was wrong with the capture at the sender.
std::vector<std::string> read_with_departures(CaptureReader& arrivals,
                                              const std::filesystem::path& file,
                                              ConnectionTable& table) {
  TcpPacket arrival;
  bool has_arrival = arrivals.next(arrival);
  CaptureReader departures(file, arrivals.zero_unix_ns());
  for (TcpPacket departure; departures.next(departure);) {
    for (; has_arrival && arrival.time_s < departure.time_s; has_arrival = arrivals.next(arrival)) {
      table.add(arrival);
    }
    table.add_departure(departure);
  }
  if (has_arrival) table.add(arrival);
  return departures.warnings();
}

Connections read_connections(const AnalysisInput& input, std::optional<int64_t>& zero_unix_ns,
                             Measurement& measurement) {
  const MeasuredSpan span{input.warmup_s, input.duration_s.value_or(HUGE_VAL)};
  Connections connections;
  for (const CaptureFile& capture : input.captures) {
    CaptureReader reader(capture.file, zero_unix_ns);
    ConnectionTable table(span, make_path_finder(input), known_ports(input.flows),
                          input.flows.empty());
    if (capture.departures) {
      std::ranges::copy(read_with_departures(reader, *capture.departures, table),
                        std::back_inserter(measurement.warnings));
    }
    TcpPacket packet;
    while (reader.next(packet)) table.add(packet);

    connections.splice(connections.end(), table.take_connections());
    zero_unix_ns = reader.zero_unix_ns();
    std::ranges::move(reader.warnings(), std::back_inserter(measurement.warnings));
    if (capture.dropped_packets > 0) {
      measurement.flags.push_back(
          fmt::format("the capture dropped {} packets", capture.dropped_packets));
    }
  }
  return connections;
}

std::vector<CapturedConnection*> largest_first(Connections& connections) {
  std::vector<CapturedConnection*> ranked;
  for (CapturedConnection& connection : connections) ranked.push_back(&connection);
  std::ranges::stable_sort(ranked, std::greater{}, &CapturedConnection::payload_bytes);
  return ranked;
}

std::vector<ChosenFlow> find_expected(const std::vector<ExpectedFlow>& flows,
                                      Connections& connections) {
  const std::vector<CapturedConnection*> ranked = largest_first(connections);
  std::vector<ChosenFlow> chosen;
  for (const ExpectedFlow& flow : flows) {
    const auto found = std::ranges::find(ranked, flow.server_port, [](const auto* connection) {
      return connection->endpoints[kServer].port;
    });
    if (found == ranked.end()) {
      fail("the capture holds no connection to port {} ({})", flow.server_port, flow.name);
    }
    chosen.push_back({flow, *found});
  }
  return chosen;
}

std::vector<ChosenFlow> find_sizeable(Connections& connections, Measurement& measurement) {
  const std::vector<CapturedConnection*> ranked = largest_first(connections);
  if (ranked.empty() || ranked.front()->payload_bytes() == 0) {
    std::vector<std::string> reasons = measurement.warnings;
    reasons.insert(reasons.begin(), "the capture holds no TCP data");
    fail("{}", join(reasons, "; "));
  }
  const double least = kSizeableShare * static_cast<double>(ranked.front()->payload_bytes());
  std::vector<ChosenFlow> chosen;
  for (CapturedConnection* connection : ranked) {
    if (static_cast<double>(connection->payload_bytes()) < least) break;
    if (chosen.size() == kMostFlows) {
      measurement.warnings.push_back(
          fmt::format("only the {} largest connections are reported", kMostFlows));
      break;
    }
    const size_t sender = connection->busier_sender();
    ExpectedFlow flow;
    flow.name = format_endpoint(connection->endpoints[sender]) + " > " +
                format_endpoint(connection->endpoints[peer_of(sender)]);
    flow.background = !chosen.empty() && !connection->mptcp_version;
    chosen.push_back({flow, connection});
  }
  return chosen;
}

// A route that the caller did not number becomes a further path.
size_t path_number(const Route& route, std::vector<PathLoad>& paths) {
  if (route.path) {
    if (*route.path >= paths.size())
      fail("a flow names path {}, which is unknown", *route.path + 1);
    return *route.path;
  }
  const std::string name =
      format_ip_address(route.client) + " to " + format_ip_address(route.server);
  const auto found = std::ranges::find(paths, name, &PathLoad::name);
  const auto number = static_cast<size_t>(found - paths.begin());
  if (found == paths.end()) paths.emplace_back().name = name;
  return number;
}

void add_paths(const DataStream& data, bool loads_paths, Flow& flow, std::vector<PathLoad>& paths) {
  for (const auto& [route, recorder] : data.paths()) {
    PathTraffic traffic = recorder.traffic();
    if (traffic.subflows.empty()) continue;
    traffic.path = path_number(route, paths);

    const Series frames = loads_paths ? recorder.frame_bytes() : Series();
    Series& load = paths[traffic.path].frame_bytes;
    load.resize(std::max(load.size(), frames.size()));
    std::transform(frames.begin(), frames.end(), load.begin(), load.begin(), std::plus{});
    flow.paths.push_back(std::move(traffic));
  }
  std::ranges::sort(flow.paths, {}, &PathTraffic::path);
}

void judge_capture(const ChosenFlow& chosen, DataStream& data, Measurement& measurement) {
  const CapturedConnection& connection = *chosen.connection;
  const auto note = [&](bool serious, const std::string& text) {
    (serious ? measurement.flags : measurement.warnings)
        .push_back(chosen.expected.name + ": " + text);
  };
  const auto is_serious = [&](int64_t bytes) {
    return static_cast<double>(bytes) > kTolerance * static_cast<double>(data.payload_bytes());
  };

  if (const int64_t bytes = data.gaps().unseen_bytes; bytes > 0) {
    note(is_serious(bytes),
         fmt::format("{} bytes were acknowledged that the capture lacks; it dropped packets",
                     bytes));
  }
  if (const int64_t bytes = data.gaps().unmapped_bytes; is_serious(bytes)) {
    note(true, fmt::format("{} bytes have no data sequence number; is the snap length under {}?",
                           bytes, kSnapLength));
  }
  if (connection.options_cut_short && !connection.mptcp_version) {
    note(connection.fell_back || connection.stray_subflow,
         fmt::format("the snap length hides TCP options; use {}", kSnapLength));
  } else if (connection.fell_back) {
    note(false, "MPTCP was offered, but the connection fell back to TCP");
  } else if (connection.stray_subflow) {
    note(false, "an MPTCP subflow whose connection began before the capture; counted as plain TCP");
  }
  if (data.captured_at_sender()) {
    note(false,
         "captured at the sender, so deliveries are taken from ACKs, the wire rate includes lost "
         "packets, and the out-of-order queue is unknown");
  }
  // The reverse proves nothing: an application may stop reading while data still arrives.
  const uint64_t read = chosen.expected.application_bytes.value_or(0);
  if (static_cast<double>(data.delivered_bytes()) < (1 - kTolerance) * static_cast<double>(read)) {
    note(true, fmt::format("the application read {} bytes, but the capture shows only {}", read,
                           data.delivered_bytes()));
  }
}

void add_flow(const ChosenFlow& chosen, Measurement& measurement) {
  CapturedConnection& connection = *chosen.connection;
  DataStream& data = connection.streams[connection.busier_sender()];
  Flow flow = data.finish();
  flow.name = chosen.expected.name;
  flow.background = chosen.expected.background;
  flow.cc = chosen.expected.cc;
  flow.mptcp_version = connection.mptcp_version;
  flow.start_s = connection.start_s;
  add_paths(data, !chosen.expected.back, flow, measurement.paths);
  if (chosen.expected.back) {
    measurement.back_flows.push_back(std::move(flow));
    return;
  }
  judge_capture(chosen, data, measurement);
  measurement.flows.push_back(std::move(flow));
}

double last_delivery_s(const std::vector<Flow>& flows) {
  double last_s = 0;
  for (const Flow& flow : flows) {
    if (!flow.background) last_s = std::max(last_s, flow.end_s);
  }
  return last_s;
}

}  // namespace

Measurement analyze_captures(const AnalysisInput& input) {
  if (input.duration_s && !(*input.duration_s > 0 && *input.duration_s <= kLongestCaptureSeconds)) {
    fail("the duration must be over 0 and at most {} s", kLongestCaptureSeconds);
  }
  Measurement measurement;
  for (const PathAddresses& path : input.paths) measurement.paths.emplace_back().name = path.name;

  std::optional<int64_t> zero_unix_ns = input.zero_unix_ns;
  Connections connections = read_connections(input, zero_unix_ns, measurement);
  std::vector<ChosenFlow> chosen = input.flows.empty() ? find_sizeable(connections, measurement)
                                                       : find_expected(input.flows, connections);
  std::stable_partition(chosen.begin(), chosen.end(),
                        [](const auto& flow) { return !flow.expected.background; });
  for (const ChosenFlow& flow : chosen) add_flow(flow, measurement);

  // The microsecond keeps a last delivery that falls on the edge of a bin inside the run.
  measurement.duration_s = input.duration_s.value_or(last_delivery_s(measurement.flows) + 1e-6);
  measurement.warmup_s = input.warmup_s;
  if (measurement.warmup_s >= measurement.duration_s) {
    measurement.warnings.push_back(fmt::format("the data ends at {:.3g} s, within the {} s warm-up",
                                               measurement.duration_s, measurement.warmup_s));
  }
  add_capacities(input.links, measurement);
  if (input.trace) {
    measurement.traces =
        read_traces(read_file(*input.trace), zero_unix_ns.value_or(0), measurement.flows);
  }
  return measurement;
}

}  // namespace cbbr
