// SPDX-License-Identifier: GPL-2.0
#pragma once

namespace CLI {
class App;
}

namespace cbbr {

// Adds the subcommands `doctor` and `watch`, which run in their callbacks and throw if they fail.
// `doctor` sets `status`.
void add_live_commands(CLI::App& app, int& status);

}  // namespace cbbr
