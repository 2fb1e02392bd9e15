// SPDX-License-Identifier: GPL-2.0
#pragma once

namespace CLI {
class App;
}

namespace cbbr {

// Adds the subcommand `analyze`, which runs in its callback and throws if it fails. It sets
// `status` if a run is flagged.
void add_analyze_command(CLI::App& app, int& status);

}  // namespace cbbr
