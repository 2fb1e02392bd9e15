// SPDX-License-Identifier: GPL-2.0
// What main() does in every program: the same errors give the same exit statuses.
#pragma once

#include <CLI/CLI.hpp>
#include <cstdio>
#include <functional>

#include "support/interrupt.h"

namespace cbbr {

// Parses the arguments, which runs the callbacks of `app`, and returns the status of `action`.
inline int run_program(CLI::App& app, int argc, char** argv, const std::function<int()>& action) {
  constexpr int kBadUsageOrInput = 2;
  constexpr int kInterrupted = 130;
  const auto give_up = [&](const char* reason, int status) {
    std::fprintf(stderr, "%s: %s\n", app.get_name().c_str(), reason);
    return status;
  };
  try {
    app.parse(argc, argv);
    return action();
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? EXIT_SUCCESS : kBadUsageOrInput;
  } catch (const Interrupted&) {
    return give_up("interrupted", kInterrupted);
  } catch (const std::bad_alloc&) {
    return give_up("out of memory; the input is too large for this machine", kBadUsageOrInput);
  } catch (const std::exception& error) {
    return give_up(error.what(), kBadUsageOrInput);
  }
}

}  // namespace cbbr
