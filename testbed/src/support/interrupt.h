// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <exception>

namespace cbbr {

// Thrown where the program waits, so that Ctrl-C unwinds the stack and destructors clean up.
// It is not an Error: code that turns an Error into a failed run must let it pass.
class Interrupted : public std::exception {
 public:
  const char* what() const noexcept override { return "interrupted"; }
};

// From now on SIGINT, SIGTERM and SIGHUP are only recorded, and SIGPIPE is harmless.
void catch_interrupts();

void throw_if_interrupted();

// A descriptor that is readable after an interrupt, for poll(); -1 before catch_interrupts().
int interrupt_fd();

}  // namespace cbbr
