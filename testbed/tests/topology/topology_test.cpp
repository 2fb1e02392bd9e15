// SPDX-License-Identifier: GPL-2.0
// What the commands do to a real kernel is in ../end_to_end.
#include <gmock/gmock.h>
#include <net/if.h>

#include <set>

#include "support/files.h"
#include "topology/hops.h"
#include "topology/settings.h"
#include "topology/shaping.h"

namespace cbbr::test {
namespace {

using testing::ElementsAre;
using testing::EndsWith;
using testing::HasSubstr;

constexpr Shape kShape = {.rate_bps = 1e7, .delay_s = 0.01, .buffer_bytes = 25000};

// Path 0 crosses a bottleneck, and path 1 does not.
cbbr::Setup two_paths() {
  cbbr::Setup setup;
  setup.duration_s = 10;
  setup.paths.resize(2);
  for (Path& path : setup.paths) path.link.shape = kShape;
  setup.bottlenecks = {{"core", {kShape, {}}}};
  setup.paths[0].bottleneck = 0;
  return setup;
}

Shape with_loss(double loss, double burst = 1) {
  Shape shape = kShape;
  shape.loss = loss;
  shape.loss_burst = burst;
  return shape;
}

TEST(Layout, DeviceNamesAreUniqueAndFit) {
  for (const Node node : {Node::kClient, Node::kRouter, Node::kServer}) {
    const std::vector<std::string> devices = devices_of({kMaxPaths, kMaxPaths, 4, true}, node);
    EXPECT_EQ(std::set(devices.begin(), devices.end()).size(), devices.size());
    for (const std::string& device : devices) EXPECT_LT(device.size(), size_t{IFNAMSIZ});
  }
}

TEST(Shaping, AcksMeetThePathsDelayOnceWhereTheRelayHoldsAPartOfIt) {
  cbbr::Setup setup = two_paths();
  Link& back = setup.paths[1].back.emplace();
  back.shape.delay_s = 0.004;
  back.opportunities = {1, 2, 3};
  EXPECT_EQ(qdiscs_at(setup, 0).at(ack_delay_device(setup, 1)).root,
            delay_qdisc({.delay_s = 0.006}));
}

TEST(Shaping, EveryStageHasADeviceOfItsOwn) {
  cbbr::Setup setup = two_paths();
  for (const Direction direction : {Direction::kUpload, Direction::kDownload}) {
    setup.direction = direction;
    EXPECT_EQ(qdiscs_at(setup, 0).size(), 2 * 3 + 2);
  }
}

TEST(Shaping, AcksMeetAllDelayButNoLoss) {
  cbbr::Setup setup = two_paths();
  setup.paths[0].link.shape = with_loss(0.02);
  const Qdiscs qdiscs = qdiscs_at(setup, 0);
  EXPECT_THAT(qdiscs.at(path_loop(0).a).root, EndsWith("10000us 0us loss 2.0000000%"));
  EXPECT_THAT(qdiscs.at(ack_delay_device(setup, 0)).root, EndsWith("20000us 0us loss 0.0000000%"));
}

TEST(Shaping, ADeadBottleneckStopsAcksToo) {
  cbbr::Setup setup = two_paths();
  setup.bottlenecks[0].link.steps = {{5, with_loss(1)}};
  EXPECT_TRUE(passes_packets(setup, 0, 4.9));
  EXPECT_THAT(qdiscs_at(setup, 5).at(ack_delay_device(setup, 0)).root, EndsWith("loss 100%"));
  EXPECT_TRUE(passes_packets(setup, 1, 5));
}

TEST(Shaping, BurstsKeepTheMeanLoss) {
  // 1.25 / (1.25 + 5) is 20% of the packets, in bursts of 1 / 5%.
  EXPECT_THAT(delay_qdisc(with_loss(0.2, 20)), EndsWith("gemodel 1.2500000% 5.0000000%"));
}

TEST(Shaping, TheQueuesLimitCountsFrames) {
  EXPECT_THAT(queue_qdisc({.rate_bps = 1e7, .buffer_bytes = 6000}), HasSubstr(" limit 6056 "));
}

TEST(Shaping, LaterLossOnABottleneckNeedsSinglePackets) {
  cbbr::Setup setup = two_paths();
  EXPECT_FALSE(drops_single_packets(setup, 0));
  setup.bottlenecks[0].link.steps = {{5, with_loss(0.01)}};
  EXPECT_TRUE(drops_single_packets(setup, 0));
  EXPECT_FALSE(drops_single_packets(setup, 1));
}

TEST(Shaping, ChangesAreMergedAndEndWithTheRun) {
  cbbr::Setup setup = two_paths();
  setup.paths[1].link.steps = {{2, kShape}, {3, kShape}, {10, kShape}};
  setup.bottlenecks[0].link.steps = {{1, kShape}, {3, kShape}};
  EXPECT_THAT(change_times(setup), ElementsAre(1, 2, 3));
}

TEST(Settings, TakesOutOnlyTheWordThatItAdded) {
  const TempDir folder;
  const std::filesystem::path list = folder.path() / "list";
  write_file(list, "reno\n");
  {
    Settings settings;
    settings.add_word(list, "bbr");
    EXPECT_EQ(read_file(list), "reno bbr");
    write_file(list, "reno bbr cbbr\n");
  }
  EXPECT_EQ(read_file(list), "reno cbbr");
}

TEST(Settings, RestoresTheFirstValueAndSideEffects) {
  const TempDir folder;
  const std::filesystem::path set = folder.path() / "set";
  const std::filesystem::path preserved = folder.path() / "preserved";
  write_file(set, "1\n");
  write_file(preserved, "a b\n");
  {
    Settings settings;
    settings.set(set, "22");
    settings.set(set, "333");
    settings.preserve(preserved);
    write_file(preserved, "a b c");
    EXPECT_EQ(read_file(set), "333");
  }
  EXPECT_EQ(read_file(set), "1");
  EXPECT_EQ(read_file(preserved), "a b");
}

}  // namespace
}  // namespace cbbr::test
