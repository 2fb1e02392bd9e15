// SPDX-License-Identifier: GPL-2.0
#include "samples.h"

namespace cbbr {
namespace {

// The duration is 30 s.
Setup with_workload(const std::string& keys) {
  return samples::setup_of("workload = { " + keys + " }\n" + samples::kPath);
}

TEST(Workload, ObjectsComeOnNewConnectionsUntilTheEndByDefault) {
  const auto setup = with_workload("kind = 'objects', size = '1kB'");
  EXPECT_EQ(setup.workload, (Workload{.kind = WorkloadKind::kObjects, .size_bytes = 1000}));
  EXPECT_EQ(setup.warmup_s, 5);
}

TEST(Workload, ReadsEveryKeyOfObjects) {
  const auto setup = with_workload(
      "kind = 'objects', size = '1kB', count = 7, pause = '2s', connection = 'kept', "
      "request = '100B', connections = 59, stagger = '500ms', read_every = '2ms'");
  EXPECT_EQ(setup.workload, (Workload{.kind = WorkloadKind::kObjects,
                                      .size_bytes = 1000,
                                      .connections = 59,
                                      .stagger_s = 0.5,
                                      .read_every_s = 0.002,
                                      .count = 7,
                                      .pause_s = 2,
                                      .keep_connection = true,
                                      .request_bytes = 100}));
  EXPECT_EQ(setup.warmup_s, 0);
}

TEST(Workload, NamesEachMistake) {
  for (const auto& mistake : {
           std::pair("kind = 'objects'", "'size' is missing"),
           std::pair("kind = 'objects', size = '1kB', rate = '1Mbit'", "as fast as it can"),
           std::pair("kind = 'objects', size = '1kB', count = 0", "from 1 to 1000000"),
           std::pair("kind = 'objects', size = '1kB', count = 31, pause = '1s'", "alone fill"),
           std::pair("kind = 'objects', size = '1kB', connection = 'keep'", "kept"),
           std::pair("kind = 'transfer', size = '1kB', pause = '1s'", "\"objects\" only"),
           std::pair("connection = 2", "did you mean 'connections'?"),
           std::pair("connections = 65", "from 1 to 64"),
           std::pair("connections = 60, stagger = '500ms'", "connection 60 would start at 29.5s"),
           std::pair("read_every = '10us'", "shortest period is 100us"),
       }) {
    SCOPED_TRACE(mistake.first);
    EXPECT_CONTAINS(test::error_of([&] { with_workload(mistake.first); }), mistake.second);
  }
}

}  // namespace
}  // namespace cbbr
