// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <sys/types.h>

#include "support/unique_fd.h"

namespace cbbr {

class NetNamespace {
 public:
  // The one that this process is in.
  explicit NetNamespace(pid_t pid);

  // While a Visit lives, this thread's new sockets, children and /proc/sys are the namespace's.
  class Visit {
   public:
    explicit Visit(const NetNamespace& target);
    Visit(const Visit&) = delete;
    Visit& operator=(const Visit&) = delete;
    ~Visit();

   private:
    UniqueFd home_;
  };

  template <typename Action>
  auto inside(Action&& action) const {
    const Visit visit(*this);
    return action();
  }

 private:
  UniqueFd handle_;
};

}  // namespace cbbr
