// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <exception>
#include <string>

namespace cbbr::test {

// The message that `action` throws, or "no error".
template <typename Action>
std::string error_of(Action action) {
  try {
    action();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace cbbr::test
