// SPDX-License-Identifier: GPL-2.0
#pragma once

namespace CLI {
class App;
}

namespace cbbr {

// Adds the subcommands `doctor` and `watch`, which run in their callbacks and throw if they fail.
// `doctor` sets `status`.
void add_live_commands(CLI::App& app, int& status);

// The whole of a program that has only those two. Returns its exit status.
// It is here because each further file that includes CLI11 is slow to compile.
int run_live_commands(const char* program, const char* version, int argc, char** argv);

}  // namespace cbbr
