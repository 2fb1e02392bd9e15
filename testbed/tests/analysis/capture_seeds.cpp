// SPDX-License-Identifier: GPL-2.0
// Writes small captures into a folder, for capture_fuzz to start from.
#include <fmt/core.h>

#include "synthetic_capture.h"

int main(int argc, char** argv) {
  using namespace cbbr::test;
  if (argc != 2) {
    fmt::print(stderr, "usage: capture_seeds FOLDER\n");
    return 2;
  }
  const std::filesystem::path folder = argv[1];
  std::filesystem::create_directories(folder);

  unsigned number = 0;
  for (const LinkType link :
       {LinkType::kEthernet, LinkType::kRaw, LinkType::kSll, LinkType::kSll2, LinkType::kPppoe}) {
    for (const Protocol protocol : {Protocol::kTcp, Protocol::kMptcp0, Protocol::kMptcp1}) {
      ++number;
      CaptureWriter writer(folder / fmt::format("seed-{}", number),
                           {.link = link, .pcapng = number % 4 == 0});
      SyntheticConnection connection(
          writer, {.protocol = protocol, .ipv6 = number % 2 == 0, .long_sequence = number > 6});
      connection.open_subflow(0);
      connection.open_subflow(0.1);
      connection.send(1, 1, 1000, 1000);
      connection.send(1.1, 0, 0, 1000);
      connection.ack(1.1, 0, 1000, 2000);
      connection.send(3, 1, 0, 1000);
      connection.ack(3, 1, 2000, 2000);
    }
  }
}
