// SPDX-License-Identifier: GPL-2.0
#pragma once

namespace CLI {
class App;
}

namespace cbbr {

// Adds the subcommand `report`, which runs in its callback and throws if it fails.
void add_report_command(CLI::App& app);
void add_tables_command(CLI::App& app);

}  // namespace cbbr
