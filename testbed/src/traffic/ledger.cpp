// SPDX-License-Identifier: GPL-2.0
#include "traffic/ledger.h"

#include <sys/mman.h>
#include <unistd.h>

#include "support/error.h"

namespace cbbr {

Ledger::Ledger(std::int64_t deliveries) : bytes_(sizeof(Head) + deliveries * sizeof(std::int64_t)) {
  void* memory = ::mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) fail_errno("cannot keep the times of {} deliveries", deliveries);
  head_ = static_cast<Head*>(memory);
  deliveries_ = reinterpret_cast<std::int64_t*>(head_ + 1);
  ::sem_init(&head_->announcements, /*pshared=*/1, 0);
}

Ledger::~Ledger() { ::munmap(head_, bytes_); }

void Ledger::announce_delivery() const {
  if (::sem_post(&head_->announcements) != 0) fail_errno("cannot tell the sender of a delivery");
}

void Ledger::await_delivery() const {
  if (TEMP_FAILURE_RETRY(::sem_wait(&head_->announcements)) != 0) {
    fail_errno("cannot wait for a delivery");
  }
}

}  // namespace cbbr
