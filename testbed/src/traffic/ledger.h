// SPDX-License-Identifier: GPL-2.0
// Memory that the testbed and both ends of a flow share. Times are nanoseconds of the monotonic
// clock, and 0 for what has not happened.
#pragma once

#include <semaphore.h>

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace cbbr {

class Ledger {
 public:
  // With room for the times of that many messages or objects.
  explicit Ledger(std::int64_t deliveries);
  Ledger(const Ledger&) = delete;
  Ledger& operator=(const Ledger&) = delete;
  ~Ledger();

  using Cell = std::atomic_ref<std::int64_t>;
  Cell start() const { return Cell(head_->start); }
  Cell received_bytes() const { return Cell(head_->received_bytes); }
  Cell completion() const { return Cell(head_->completion); }
  Cell delivery(std::int64_t index) const { return Cell(deliveries_[index]); }

  // The receiver tells the sender, without a packet that would take time and change the traffic.
  void announce_delivery() const;
  void await_delivery() const;

 private:
  struct Head {
    std::int64_t start;
    std::int64_t received_bytes;
    std::int64_t completion;
    sem_t announcements;
  };

  size_t bytes_;
  Head* head_;
  std::int64_t* deliveries_;
};

}  // namespace cbbr
