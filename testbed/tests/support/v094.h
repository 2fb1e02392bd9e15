// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>

#include "support/process.h"

namespace cbbr::test {

// Calls `check` with the options that choose the v0.94 kernel and its modules, or skips the test.
template <typename Check>
void on_v094(Check check) {
  const char* image = std::getenv("V094_IMAGE");
  const char* modules = std::getenv("V094_MODULES");
  if (image == nullptr || *image == '\0' || modules == nullptr) {
    GTEST_SKIP() << "V094_IMAGE and V094_MODULES name no v0.94 kernel";
  }
  check(Command{"--kernel", image, "--modules", modules});
}

}  // namespace cbbr::test
