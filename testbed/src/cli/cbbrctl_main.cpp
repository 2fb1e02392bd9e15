// SPDX-License-Identifier: GPL-2.0
// cbbrctl: the testbed's `doctor` and `watch`, for a machine that needs no emulator.

#include "cli/live_commands.h"

int main(int argc, char** argv) {
  return cbbr::run_live_commands("cbbrctl", CBBR_VERSION, argc, argv);
}
