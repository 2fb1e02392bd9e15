// SPDX-License-Identifier: GPL-2.0
#include "analysis/flow_choice.h"

#include <algorithm>

#include "support/error.h"
#include "support/text.h"

namespace cbbr {
namespace {

// Which connections of a user's capture are worth reporting.
constexpr double kSizeableShare = 0.01;
constexpr size_t kMostFlows = 32;

using Ranking = std::vector<CapturedConnection*>;

Ranking largest_first(Connections& connections) {
  Ranking ranked;
  for (CapturedConnection& connection : connections) ranked.push_back(&connection);
  std::ranges::stable_sort(ranked, std::greater{}, &CapturedConnection::known_bytes);
  return ranked;
}

std::vector<ChosenFlow> find_expected(const std::vector<ExpectedFlow>& flows,
                                      const Ranking& ranked) {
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

double last_payload_s(const CapturedConnection& connection) {
  return connection.streams[connection.busier_sender()].last_payload_s().value_or(
      connection.last_packet_s);
}

// Whether `other` runs for at least half of the time that `connection` does.
bool accompanies(const CapturedConnection& other, const CapturedConnection& connection) {
  const double together_s = std::min(last_payload_s(other), last_payload_s(connection)) -
                            std::max(other.start_s, connection.start_s);
  return 2 * together_s >= last_payload_s(connection) - connection.start_s;
}

std::string name_of(const CapturedConnection& connection) {
  const size_t sender = connection.busier_sender();
  return format_endpoint(connection.endpoints[sender]) + " > " +
         format_endpoint(connection.endpoints[peer_of(sender)]);
}

void drop_earlier_and_later(Ranking& ranked, const std::string& name, Measurement& measurement) {
  const CapturedConnection& largest = *ranked.front();
  const size_t dropped = std::erase_if(ranked, [&](const CapturedConnection* other) {
    return !accompanies(*other, largest) && !accompanies(largest, *other);
  });
  if (dropped == 0) return;
  measurement.warnings.push_back(
      fmt::format("{}: the figures are those of its largest connection, {}; left out {} that ran "
                  "before or after it",
                  name, name_of(largest), dropped));
}

std::vector<ChosenFlow> find_sizeable(Ranking ranked, bool fit_to_largest, const std::string& name,
                                      Measurement& measurement) {
  if (ranked.empty() || ranked.front()->known_bytes() == 0) {
    std::vector<std::string> reasons = measurement.warnings;
    reasons.insert(reasons.begin(), name + " holds no TCP data");
    fail("{}", join(reasons, "; "));
  }
  const CapturedConnection& largest = *ranked.front();
  std::erase_if(ranked, [&](const CapturedConnection* other) {
    return static_cast<double>(other->known_bytes()) <
           kSizeableShare * static_cast<double>(largest.known_bytes());
  });
  if (fit_to_largest) drop_earlier_and_later(ranked, name, measurement);
  if (ranked.size() > kMostFlows) {
    measurement.warnings.push_back(
        fmt::format("{}: only the {} largest connections are reported", name, kMostFlows));
    ranked.resize(kMostFlows);
  }

  std::vector<ChosenFlow> chosen;
  for (CapturedConnection* connection : ranked) {
    const bool is_peer =
        connection->mptcp_version && (!fit_to_largest || accompanies(*connection, largest));
    chosen.push_back(
        {{.name = name_of(*connection), .background = !chosen.empty() && !is_peer}, connection});
  }
  return chosen;
}

}  // namespace

std::vector<ChosenFlow> choose_flows(const AnalysisInput& input, const std::string& name,
                                     Connections& connections, Measurement& measurement) {
  const Ranking ranked = largest_first(connections);
  std::vector<ChosenFlow> chosen =
      input.flows.empty() ? find_sizeable(ranked, input.fit_to_largest, name, measurement)
                          : find_expected(input.flows, ranked);
  std::stable_partition(chosen.begin(), chosen.end(),
                        [](const auto& flow) { return !flow.expected.background; });
  return chosen;
}

}  // namespace cbbr
