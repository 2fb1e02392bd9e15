// SPDX-License-Identifier: GPL-2.0
#include "traffic/busy_reader.h"

#include <gtest/gtest.h>
#include <sys/socket.h>

#include <array>

#include "support/files.h"
#include "support/unique_fd.h"
#include "traffic/socket_policy.h"

namespace cbbr::test {
namespace {

// Only lower limits on time, which a busy host cannot break.
TEST(BusyReader, WaitsForATickEachTimeTheSocketWasEmptied) {
  constexpr std::int64_t kPeriodNs = 20'000'000;
  std::array<int, 2> ends = {};
  ASSERT_EQ(::socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()), 0);
  const UniqueFd writer(ends[0]);
  const UniqueFd socket(ends[1]);
  BusyReader reader;
  std::array<char, 2> buffer = {};

  const std::int64_t start_ns = now_ns();
  for (int tick = 1; tick <= 3; ++tick) {
    write_all(writer.get(), "four");
    for (int half = 0; half < 2; ++half) {
      EXPECT_EQ(reader.read(socket.get(), buffer.data(), buffer.size(), kPeriodNs), 2);
      EXPECT_GE(now_ns() - start_ns, tick * kPeriodNs);
    }
  }
  EXPECT_EQ(reader.read(socket.get(), buffer.data(), buffer.size(), kPeriodNs), -1);
  EXPECT_EQ(errno, EAGAIN);
}

}  // namespace
}  // namespace cbbr::test
