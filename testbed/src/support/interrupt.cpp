// SPDX-License-Identifier: GPL-2.0
#include "support/interrupt.h"

#include <sys/eventfd.h>

#include <atomic>
#include <csignal>

#include "support/error.h"

namespace cbbr {

namespace {

std::atomic<bool> interrupted = false;
int wake_fd = -1;

void record_interrupt(int /*signal*/) {
  const int saved_errno = errno;
  interrupted = true;
  ::eventfd_write(wake_fd, 1);
  errno = saved_errno;
}

// Unlike SIG_IGN, a handler is not inherited by the programs that we start.
void do_nothing(int /*signal*/) {}

}  // namespace

void catch_interrupts() {
  wake_fd = ::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
  if (wake_fd < 0) fail_errno("cannot make an eventfd");
  struct sigaction action = {};
  action.sa_flags = SA_RESTART;
  action.sa_handler = record_interrupt;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) ::sigaction(signal, &action, nullptr);
  action.sa_handler = do_nothing;
  ::sigaction(SIGPIPE, &action, nullptr);
}

void throw_if_interrupted() {
  if (interrupted) throw Interrupted();
}

int interrupt_fd() { return wake_fd; }

}  // namespace cbbr
