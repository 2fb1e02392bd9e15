// SPDX-License-Identifier: GPL-2.0
#include "analysis/interface_files.h"

#include <algorithm>
#include <optional>

#include "analysis/capture_reader.h"
#include "analysis/mptcp_key.h"

namespace cbbr {
namespace {

// One that has the subflow already is another view of it, such as that from the other end.
bool completes(const Handshakes& part, const Handshakes& whole) {
  return std::ranges::any_of(part.joins, [&](const auto& join) {
    return !part.tokens.contains(join.first) && whole.tokens.contains(join.first) &&
           !whole.joins.contains(join);
  });
}

std::optional<std::pair<size_t, size_t>> find_pair(const std::vector<Handshakes>& captures) {
  for (size_t first = 0; first < captures.size(); ++first) {
    for (size_t second = first + 1; second < captures.size(); ++second) {
      if (completes(captures[first], captures[second]) ||
          completes(captures[second], captures[first])) {
        return std::pair(first, second);
      }
    }
  }
  return std::nullopt;
}

}  // namespace

Handshakes find_handshakes(std::span<const CaptureFile> files) {
  Handshakes found;
  for (const CaptureFile& file : files) {
    CaptureReader reader(file.file, file.label(), std::nullopt);
    for (TcpPacket packet; reader.next(packet);) {
      const TcpOptions& options = packet.options;
      if (options.join_token) found.joins.emplace(*options.join_token, packet.sequence);
      if (!options.sender_key) continue;
      for (const int version : {0, 1}) {
        found.tokens.insert(digest_key(*options.sender_key, version).token);
      }
    }
  }
  return found;
}

std::vector<std::vector<size_t>> group_by_connection(std::vector<Handshakes> captures) {
  std::vector<std::vector<size_t>> groups(captures.size());
  for (size_t i = 0; i < groups.size(); ++i) groups[i] = {i};
  while (const auto pair = find_pair(captures)) {
    const auto [kept, merged] = *pair;
    const Handshakes part = std::exchange(captures[merged], {});
    captures[kept].tokens.insert(part.tokens.begin(), part.tokens.end());
    captures[kept].joins.insert(part.joins.begin(), part.joins.end());
    for (const size_t index : std::exchange(groups[merged], {})) groups[kept].push_back(index);
    std::ranges::sort(groups[kept]);
  }
  std::erase(groups, std::vector<size_t>());
  return groups;
}

}  // namespace cbbr
