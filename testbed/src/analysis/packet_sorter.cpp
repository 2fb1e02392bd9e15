// SPDX-License-Identifier: GPL-2.0
#include "analysis/packet_sorter.h"

#include <sys/mman.h>

#include <algorithm>
#include <type_traits>
#include <utility>

#include "support/error.h"

namespace cbbr {

static_assert(std::is_trivially_copyable_v<TcpPacket>, "packets go to disk as they are");

PacketSorter::~PacketSorter() {
  if (mapping_ != nullptr) ::munmap(mapping_, packets_in_file_ * sizeof(TcpPacket));
}

void PacketSorter::add(const TcpPacket& packet) {
  if (latest_.size() == batch_packets_) {
    sort_latest();
    if (!file_) file_.emplace();
    file_->append(
        {reinterpret_cast<const char*>(latest_.data()), latest_.size() * sizeof(TcpPacket)});
    packets_in_file_ += latest_.size();
    latest_.clear();
  }
  latest_.push_back(packet);
}

bool PacketSorter::next(TcpPacket& packet) {
  if (!std::exchange(merging_, true)) start_merging();
  if (heap_.empty()) return false;
  std::ranges::pop_heap(heap_, comes_later);
  std::span<const TcpPacket>& rest = heap_.back().rest;
  packet = rest.front();
  rest = rest.subspan(1);
  if (rest.empty()) {
    heap_.pop_back();
  } else {
    std::ranges::push_heap(heap_, comes_later);
  }
  return true;
}

bool PacketSorter::comes_later(const Batch& a, const Batch& b) {
  return std::pair(a.rest.front().time_s, a.number) > std::pair(b.rest.front().time_s, b.number);
}

void PacketSorter::sort_latest() { std::ranges::stable_sort(latest_, {}, &TcpPacket::time_s); }

void PacketSorter::start_merging() {
  if (file_) {
    void* mapping = ::mmap(nullptr, packets_in_file_ * sizeof(TcpPacket), PROT_READ, MAP_SHARED,
                           file_->fd(), 0);
    if (mapping == MAP_FAILED) fail_errno("cannot sort {} packets by time", packets_in_file_);
    mapping_ = mapping;
  }
  const std::span stored(static_cast<const TcpPacket*>(mapping_), packets_in_file_);
  for (size_t first = 0; first < stored.size(); first += batch_packets_) {
    heap_.push_back({stored.subspan(first, batch_packets_), heap_.size()});
  }
  sort_latest();
  if (!latest_.empty()) heap_.push_back({latest_, heap_.size()});
  std::ranges::make_heap(heap_, comes_later);
}

}  // namespace cbbr
