// SPDX-License-Identifier: GPL-2.0
// The same traffic must give the same figures, however it is encoded.
#include <tuple>

#include "analysis/mptcp_key.h"
#include "capture_fixture.h"
#include "support/error.h"

namespace cbbr::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

class WireFormatTest : public CaptureTest {
 protected:
  // 200 pairs of packets. Of each pair the second comes first, by 4 ms, and on the other subflow;
  // every tenth pair's first packet is then duplicated there.
  void send_pairs(const ConnectionSpec& spec) {
    SyntheticConnection connection = connect(2, spec);
    for (int64_t pair = 0; pair < 200; ++pair) {
      const double time_s = 1 + static_cast<double>(pair) * 0.01;
      connection.send(time_s, 1, pair * 2000 + 1000, 1000);
      const int64_t offset = connection.send(time_s + 0.004, 0, pair * 2000, 1000);
      connection.ack(time_s + 0.004, 0, offset + 1000, pair * 2000 + 2000);
      if (pair % 10 == 0) connection.send(time_s + 0.005, 1, pair * 2000, 1000);
    }
    input_.warmup_s = 1;
    input_.duration_s = 3;
  }

  void expect_pairs() {
    ASSERT_EQ(analyze().flows.size(), 1U);
    EXPECT_THAT(measured_.flags, IsEmpty());
    EXPECT_THAT(measured_.warnings, IsEmpty());
    EXPECT_DOUBLE_EQ(value("goodput"), 1.6e6);
    EXPECT_EQ(value("wire_bytes", 0), 200'000);
    EXPECT_EQ(value("wire_bytes", 1), 220'000);
    EXPECT_EQ(value("duplicate_bytes", 0), 0);
    EXPECT_EQ(value("duplicate_bytes", 1), 20'000);
    EXPECT_NEAR(value("ofo_mean"), 0.4, 1e-6);
    EXPECT_NEAR(value("ofo_p99"), 1, 0.004);
    EXPECT_NEAR(value("stall"), 0.01, 1e-6);
  }
};

uint64_t key_that_wraps_soon(int version) {
  uint64_t key = 1;
  while (static_cast<uint32_t>(digest_key(key, version).initial_data_sequence) < 0U - 300'000U)
    ++key;
  return key;
}

class ProtocolTest : public WireFormatTest,
                     public testing::WithParamInterface<std::tuple<int, bool, bool, bool>> {};

TEST_P(ProtocolTest, GivesTheSameFiguresAcrossBothWraps) {
  const auto [version, ipv6, long_sequence, server_sends] = GetParam();
  send_pairs({.protocol = version == 0 ? Protocol::kMptcp0 : Protocol::kMptcp1,
              .ipv6 = ipv6,
              .long_sequence = long_sequence,
              .server_sends = server_sends,
              .sender_key = key_that_wraps_soon(version),
              .first_sequence = 0U - 50'500U});
  expect_pairs();
  EXPECT_EQ(measured_.flows.at(0).mptcp_version, version);
}

INSTANTIATE_TEST_SUITE_P(VersionFamilyWidthDirection, ProtocolTest,
                         testing::Combine(testing::Values(0, 1), testing::Bool(), testing::Bool(),
                                          testing::Bool()));

class FileFormatTest : public WireFormatTest,
                       public testing::WithParamInterface<std::tuple<int, bool, bool>> {};

TEST_P(FileFormatTest, GivesTheSameFigures) {
  const auto [link, pcapng, ipv6] = GetParam();
  use_format({.link = static_cast<LinkType>(link), .pcapng = pcapng});
  send_pairs({.ipv6 = ipv6});
  expect_pairs();
}

INSTANTIATE_TEST_SUITE_P(LinkPcapngFamily, FileFormatTest,
                         testing::Combine(testing::Values(1, 9, 51, 101, 113, 276), testing::Bool(),
                                          testing::Bool()));

// The expected values come from sha1sum and sha256sum.
TEST(MptcpKey, HashesAsTheRfcsSay) {
  EXPECT_EQ(digest_key(0x0123456789abcdef, 0).token, 0x0ca2eadbU);
  EXPECT_EQ(digest_key(0x0123456789abcdef, 0).initial_data_sequence, 0xe3df8ee121f10547U);
  EXPECT_EQ(digest_key(0x0123456789abcdef, 1).token, 0x55c53f5dU);
  EXPECT_EQ(digest_key(0x0123456789abcdef, 1).initial_data_sequence, 0x570762cd38be9818U);
}

TEST_F(WireFormatTest, FollowsATransferPastFourGigabytes) {
  constexpr int64_t kPackets = 75'000;
  SyntheticConnection connection = connect(1);
  for (int64_t i = 0; i < kPackets; ++i) {
    connection.send(1 + static_cast<double>(i) * 1e-4, 0, i * 60'000, 60'000);
  }
  analyze();
  EXPECT_EQ(value("delivered_bytes"), kPackets * 60'000);
  EXPECT_EQ(value("duplicate_bytes"), 0);
  EXPECT_EQ(measured_.flows.at(0).segment_bytes, 1460 - 28) << "offloaded packets are not the unit";
}

TEST_F(WireFormatTest, SkipsVlanTagsAndIgnoresCapturedPayload) {
  use_format({.link = LinkType::kEthernet, .vlan = true, .snap_length = 65535});
  send_pairs({});
  expect_pairs();
}

TEST_F(WireFormatTest, NeedsNoMoreThanTheOptions) {
  use_format({.link = LinkType::kEthernet, .snap_length = 86});
  send_pairs({});
  expect_pairs();
}

TEST_F(WireFormatTest, FlagsASnapLengthThatHidesTheKeys) {
  use_format({.link = LinkType::kEthernet, .snap_length = 76});
  send_pairs({});
  EXPECT_THAT(analyze().flags, Contains(HasSubstr("snap length")));
}

TEST_F(WireFormatTest, FlagsASnapLengthThatHidesTheMappings) {
  use_format({.link = LinkType::kEthernet, .snap_length = 82});
  send_pairs({.protocol = Protocol::kMptcp0, .long_sequence = true});
  EXPECT_THAT(analyze().flags, Contains(HasSubstr("no data sequence number")));
}

TEST_F(WireFormatTest, MeasuresPlainTcpWithoutItsOptions) {
  use_format({.link = LinkType::kEthernet, .snap_length = 54});
  SyntheticConnection connection = connect(1, {.protocol = Protocol::kTcp});
  connection.send(1, 0, 0, 1000);
  EXPECT_THAT(analyze().flags, IsEmpty());
  EXPECT_THAT(measured_.warnings, ElementsAre(HasSubstr("snap length")));
  EXPECT_EQ(value("delivered_bytes"), 1000);
}

TEST_F(WireFormatTest, ExplainsASnapLengthThatHidesTcp) {
  use_format({.snap_length = 50});
  send_pairs({});
  EXPECT_THAT([&] { analyze(); }, ThrowsMessage<Error>(HasSubstr("use a snap length of 128")));
}

TEST_F(WireFormatTest, GivesWhatATruncatedFileHolds) {
  for (const bool pcapng : {false, true}) {
    use_format({.pcapng = pcapng});
    SyntheticConnection connection = connect(1);
    for (int64_t i = 0; i < 10; ++i) connection.send(1, 0, i * 1000, 1000);
    writer().close();
    std::filesystem::resize_file(file(), std::filesystem::file_size(file()) - 20);

    EXPECT_THAT(analyze().warnings, ElementsAre(HasSubstr("truncated")));
    EXPECT_THAT(measured_.flags, IsEmpty());
    EXPECT_EQ(value("delivered_bytes"), 9000);
  }
}

TEST_F(WireFormatTest, LeavesOutAWildTimestamp) {
  SyntheticConnection connection = connect(1);
  connection.send(1, 0, 0, 1000);
  connection.ack(1e8, 0, 1000);
  connection.send(2, 0, 1000, 1000);
  EXPECT_THAT(analyze().warnings, ElementsAre(HasSubstr("hours from the start")));
  EXPECT_NEAR(measured_.duration_s, 2, 1e-3);
}

TEST_F(WireFormatTest, RefusesWhatIsNoUsableCapture) {
  const auto analysis = [&] { analyze_captures(input_); };
  EXPECT_THAT(analysis, ThrowsMessage<Error>(HasSubstr("No such file")));
  write_file(file(), "Dear diary, this is not a capture at all.");
  EXPECT_THAT(analysis, ThrowsMessage<Error>(HasSubstr("a capture.pcap is not a pcap")));
  CaptureWriter(file(), {.link = static_cast<LinkType>(105)}).close();
  EXPECT_THAT(analysis, ThrowsMessage<Error>(HasSubstr("link type 802.11")));
  CaptureWriter(file()).close();
  EXPECT_THAT(analysis, ThrowsMessage<Error>(HasSubstr("no TCP data")));
}

}  // namespace
}  // namespace cbbr::test
