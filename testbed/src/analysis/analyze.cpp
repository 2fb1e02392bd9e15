// SPDX-License-Identifier: GPL-2.0
#include "analysis/analyze.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "analysis/capacity.h"
#include "analysis/capture_faults.h"
#include "analysis/connection_table.h"
#include "analysis/flow_choice.h"
#include "analysis/packet_stream.h"
#include "analysis/trace_reader.h"
#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace cbbr {
namespace {

using Order = PacketStream::Order;

// One reading of the captures, from start to end.
struct Reading {
  Order order = Order::kAsSaved;
  std::optional<int64_t> zero_unix_ns;
  Connections connections = {};
  std::vector<ChosenFlow> chosen = {};
  Measurement measurement = {};  // Only its warnings and flags.
};

std::string name_of_captures(const AnalysisInput& input) {
  std::vector<std::string> names;
  for (const CaptureFile& capture : input.captures) names.push_back(capture.label());
  return join(names, "+");
}

ConnectionTable::PathFinder make_path_finder(const AnalysisInput& input) {
  std::map<uint16_t, size_t> by_port;
  for (const ExpectedFlow& flow : input.flows) {
    if (flow.path) by_port.emplace(flow.server_port, *flow.path);
  }
  std::map<IpAddress, size_t> by_address;
  for (size_t path = 0; path < input.paths.size(); ++path) {
    for (const std::string& text : input.paths[path].addresses) {
      const std::optional<IpAddress> address = IpAddress::parse(text);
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

void read_with_departures(const AnalysisInput& input, PacketStream& arrivals,
                          ConnectionTable& table, Measurement& measurement) {
  std::vector<CaptureFile> files;
  for (const CaptureFile& capture : input.captures) {
    if (capture.departures) files.push_back({*capture.departures});
  }
  if (files.empty()) return;
  TcpPacket arrival;
  bool has_arrival = arrivals.next(arrival);
  PacketStream departures(files, arrivals.zero_unix_ns(), Order::kAsSaved);
  for (TcpPacket departure; departures.next(departure);) {
    for (; has_arrival && arrival.time_s < departure.time_s; has_arrival = arrivals.next(arrival)) {
      table.add(arrival);
    }
    table.add_departure(departure);
  }
  if (has_arrival) table.add(arrival);
  departures.report_faults(measurement);
}

Reading read_captures(const AnalysisInput& input, std::optional<int64_t> zero_unix_ns,
                      Order order) {
  const bool from_user = input.flows.empty();
  Reading reading{order, zero_unix_ns};
  PacketStream packets(input.captures, zero_unix_ns, order);
  ConnectionTable table({input.warmup_s, input.duration_s.value_or(HUGE_VAL)},
                        make_path_finder(input), known_ports(input.flows), from_user);
  read_with_departures(input, packets, table, reading.measurement);
  const auto is_in_vain = [&] { return from_user && packets.needs_sorting(); };
  for (TcpPacket packet; !is_in_vain() && packets.next(packet);) table.add(packet);
  if (is_in_vain()) return read_captures(input, zero_unix_ns, Order::kSorted);

  reading.zero_unix_ns = packets.zero_unix_ns();
  reading.connections = table.take_connections();
  packets.report_faults(reading.measurement);
  for (const CaptureFile& capture : input.captures) {
    if (capture.dropped_packets == 0) continue;
    reading.measurement.flags.push_back(
        fmt::format("the capture dropped {} packets", capture.dropped_packets));
  }
  reading.chosen =
      choose_flows(input, name_of_captures(input), reading.connections, reading.measurement);
  return reading;
}

// Whether the wait for the connection would count against its goodput.
bool opens_late(const CapturedConnection& connection, double warmup_s) {
  const double life_s = connection.last_packet_s - connection.start_s;
  return connection.start_s - warmup_s > kTolerance * life_s;
}

Reading read_run(const AnalysisInput& input) {
  Reading reading = read_captures(input, input.zero_unix_ns, Order::kAsSaved);
  const CapturedConnection& largest = *reading.chosen.front().connection;
  if (!input.fit_to_largest || !opens_late(largest, input.warmup_s)) return reading;
  const int64_t start_ns = std::llround(largest.start_s * kNanosPerSecond);
  return read_captures(input, reading.zero_unix_ns.value_or(0) + start_ns, reading.order);
}

// A route that the caller did not number becomes a further path.
size_t path_number(const Route& route, std::vector<PathLoad>& paths) {
  if (route.path) {
    if (*route.path >= paths.size())
      fail("a flow names path {}, which is unknown", *route.path + 1);
    return *route.path;
  }
  const std::string name = route.client.text() + " to " + route.server.text();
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

void add_flow(const ChosenFlow& chosen, const std::string& subject, Measurement& measurement) {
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
  report_capture_faults(connection, subject, chosen.expected.application_bytes, measurement);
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
  Reading reading = read_run(input);
  Measurement measurement = std::move(reading.measurement);
  for (const PathAddresses& path : input.paths) measurement.paths.emplace_back().name = path.name;
  // The testbed's flows have names that say enough.
  const std::string prefix = input.flows.empty() ? name_of_captures(input) + ": " : "";
  for (const ChosenFlow& flow : reading.chosen) {
    add_flow(flow, prefix + flow.expected.name, measurement);
  }

  const double end_s =
      input.fit_to_largest ? measurement.flows.front().end_s : last_delivery_s(measurement.flows);
  // The microsecond keeps a last delivery that falls on the edge of a bin inside the run.
  measurement.duration_s = input.duration_s.value_or(end_s + 1e-6);
  measurement.warmup_s = input.warmup_s;
  if (measurement.warmup_s >= measurement.duration_s) {
    measurement.warnings.push_back(
        fmt::format("{}the data ends at {:.3g} s, within the {} s warm-up", prefix,
                    measurement.duration_s, measurement.warmup_s));
  }
  add_capacities(input.links, measurement);
  if (input.trace) {
    measurement.traces =
        read_traces(read_file(*input.trace), reading.zero_unix_ns.value_or(0), measurement.flows);
  }
  return measurement;
}

}  // namespace cbbr
