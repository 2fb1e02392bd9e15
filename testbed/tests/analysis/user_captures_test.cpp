// SPDX-License-Identifier: GPL-2.0
// One transfer, captured and saved as people do it, gives the same figures or says why it cannot.
#include <algorithm>
#include <functional>

#include "analysis/packet_sorter.h"
#include "analysis/user_files.h"
#include "capture_fixture.h"
#include "support/error.h"
#include "support/process.h"

namespace cbbr::test {
namespace {

namespace fs = std::filesystem;

using testing::AllOf;
using testing::Each;
using testing::ElementsAre;
using testing::EndsWith;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::ThrowsMessage;

constexpr uint16_t kServerPort = 5201;

bool is_from_server(const WireSegment& segment) { return segment.source.port == kServerPort; }

// 200 kB from the client in a second, over two paths that take turns. A packet's interface is its
// path.
Recording upload(double start_s = 0, ConnectionSpec spec = {}, int64_t pairs = 100) {
  Recording packets;
  CaptureWriter writer(packets);
  SyntheticConnection connection(writer, spec);
  connection.open_subflow(start_s, 0.002);
  connection.open_subflow(start_s + 0.003, 0.002);
  for (int64_t pair = 0; pair < pairs; ++pair) {
    const double time_s = start_s + static_cast<double>(pair + 1) * 0.01;
    connection.ack(time_s - 0.004, 1,
                   connection.send(time_s - 0.004, 1, pair * 2000 + 1000, 1000) + 1000,
                   pair * 2000);
    connection.ack(time_s, 0, connection.send(time_s, 0, pair * 2000, 1000) + 1000,
                   pair * 2000 + 2000);
  }
  uint16_t ip_id = 0;
  for (auto& [time_s, segment] : packets) {
    segment.interface =
        (is_from_server(segment) ? segment.destination : segment.source).address.bytes[2];
    segment.ip_id = ++ip_id;
  }
  return packets;
}

Recording only(Recording packets, const std::function<bool(const TimedSegment&)>& wanted) {
  std::erase_if(packets, std::not_fn(wanted));
  return packets;
}

Recording on_path(const Recording& packets, uint32_t path) {
  return only(packets, [=](const TimedSegment& each) { return each.segment.interface == path; });
}

Recording appended(Recording first, const Recording& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Recording merged(const Recording& first, const Recording& second) {
  Recording packets = appended(first, second);
  std::ranges::stable_sort(packets, {}, &TimedSegment::time_s);
  return packets;
}

// As a second interface shows them, a moment later.
Recording seen_again(Recording packets) {
  for (auto& [time_s, segment] : packets) {
    time_s += 5e-6;
    segment.interface += 2;
  }
  return packets;
}

class UserCaptureTest : public testing::Test {
 protected:
  std::string at(const std::string& name) const { return folder_.path() / name; }

  std::string save(const std::string& name, const Recording& packets,
                   const std::vector<CaptureFormat>& interfaces = {{}}) const {
    fs::create_directories(fs::path(at(name)).parent_path());
    CaptureWriter writer(at(name), interfaces.front());
    for (const CaptureFormat& format : std::span(interfaces).subspan(1))
      writer.add_interface(format);
    for (const auto& [time_s, segment] : packets) writer.write(time_s, segment);
    return at(name);
  }

  std::vector<std::string> variants(const std::vector<std::string>& arguments) {
    std::vector<std::string> names;
    for (const UserRun& run : analyze_user_files(arguments, settings_)) {
      names.push_back(run.variant);
      measured_ = run.measurement;
    }
    return names;
  }

  const Measurement& analyze(const std::string& argument) {
    EXPECT_EQ(variants({argument}).size(), 1U);
    return measured_;
  }

  const Measurement& analyze(const Recording& packets, CaptureFormat format = {}) {
    return analyze(save("run.pcap", packets, {format}));
  }

  double value(const std::string& name) const { return metric(measured_, {name}); }

  void expect_upload(const Measurement& measured, const std::vector<std::string>& warnings = {}) {
    EXPECT_THAT(measured.flags, IsEmpty());
    std::vector<testing::Matcher<std::string>> expected;
    for (const std::string& part : warnings) expected.emplace_back(HasSubstr(part));
    EXPECT_THAT(measured.warnings, testing::ElementsAreArray(expected));
    EXPECT_NEAR(metric(measured, {"goodput"}), 1.6e6, 100);
    EXPECT_EQ(metric(measured, {"wire_bytes", 0}), 100'000);
    EXPECT_EQ(metric(measured, {"wire_bytes", 1}), 100'000);
    EXPECT_EQ(metric(measured, {"duplicate_bytes"}), 0);
    EXPECT_NEAR(metric(measured, {"ofo_mean"}), 0.4, 1e-3);
    EXPECT_NEAR(metric(measured, {"stall"}), 0.01, 1e-5);
  }

  void expect_refusal(const std::vector<std::string>& arguments, const std::string& reason) {
    EXPECT_THAT([&] { variants(arguments); }, ThrowsMessage<Error>(HasSubstr(reason)));
  }

  TempDir folder_;
  AnalysisInput settings_;
  Measurement measured_;
};

TEST_F(UserCaptureTest, AMissingPathIsFlagged) {
  EXPECT_THAT(analyze(on_path(upload(), 0)).flags,
              ElementsAre(AllOf(HasSubstr("run.pcap: "), HasSubstr("a path is missing"))));
  EXPECT_THAT(analyze(on_path(upload(), 1)).flags, ElementsAre(HasSubstr("a path is missing")));
  const Recording idle_path = only(on_path(upload(), 0), [](const TimedSegment& each) {
    return each.segment.payload_bytes == 0;
  });
  EXPECT_THAT(analyze(idle_path).flags, ElementsAre(HasSubstr("a path is missing")));
}

TEST_F(UserCaptureTest, TheFilesOfAConnectionsInterfacesAreOneRun) {
  const std::string wifi = save("wifi.pcap", on_path(upload(), 0));
  const std::string lte = save("lte+.pcap", on_path(upload(), 1), {{.link = LinkType::kRaw}});
  const std::string whole = save("whole.pcap", upload());
  EXPECT_THAT(variants({whole, lte, wifi}), ElementsAre("whole", "lte++wifi"));
  expect_upload(measured_);
  EXPECT_THAT(variants({"a=" + wifi, "a=" + lte}), ElementsAre("a"));
  EXPECT_THAT(variants({"a=" + wifi, "b=" + lte}), ElementsAre("a", "b"));
  expect_upload(analyze("a=" + lte + "+" + wifi));
  expect_refusal({wifi + "+" + at("none")}, "cannot open " + at("none"));
}

TEST_F(UserCaptureTest, PacketsThatWereSavedOutOfOrderAreSorted) {
  expect_upload(analyze(appended(on_path(upload(), 1), on_path(upload(), 0))));
  Recording late_half_first = upload();
  std::rotate(late_half_first.begin(), late_half_first.begin() + 200, late_half_first.end());
  expect_upload(analyze(late_half_first));
}

TEST(PacketSorter, MergesBatchesAndKeepsTheOrderOfEqualTimes) {
  PacketSorter sorter(7);
  std::vector<std::pair<double, uint32_t>> expected;
  for (uint32_t i = 0; i < 100; ++i) {
    TcpPacket packet;
    packet.time_s = i * 37 % 10;
    packet.sequence = i;
    sorter.add(packet);
    expected.emplace_back(packet.time_s, i);
  }
  std::ranges::sort(expected);
  std::vector<std::pair<double, uint32_t>> sorted;
  for (TcpPacket packet; sorter.next(packet);) sorted.emplace_back(packet.time_s, packet.sequence);
  EXPECT_EQ(sorted, expected);
}

TEST_F(UserCaptureTest, AClockThatIsSetBackIsFlagged) {
  Recording packets = upload();
  for (TimedSegment& packet : std::span(packets).subspan(200)) packet.time_s -= 0.31;
  EXPECT_THAT(analyze(packets).flags,
              ElementsAre(EndsWith("backwards during the capture, by 300 ms")));
}

TEST_F(UserCaptureTest, APacketThatCrossesABridgeCountsOnce) {
  for (const LinkType link : {LinkType::kSll2, LinkType::kSll, LinkType::kEthernet}) {
    for (const bool ipv6 : {false, true}) {
      const Recording packets = upload(0, {.ipv6 = ipv6});
      expect_upload(
          analyze(merged(packets, seen_again(on_path(packets, ipv6 ? 0 : 1))), {.link = link}),
          {"packets that the capture shows again"});
    }
  }
}

TEST_F(UserCaptureTest, SegmentsOfAnOffloadedPacketAreThatPacketAndARetransmissionIsNot) {
  Recording packets = upload();
  TimedSegment half = packets.at(packets.size() - 2);
  half.segment.payload_bytes = 500;
  half.segment.sequence += 500;
  ++half.segment.ip_id;
  EXPECT_EQ(metric(analyze(merged(packets, {half})), {"wire_bytes"}), 200'000);
  ++half.segment.ip_id;
  EXPECT_EQ(metric(analyze(merged(packets, {half})), {"wire_bytes"}), 200'500);
}

TEST_F(UserCaptureTest, AConnectionThatIsTranslatedCountsOnce) {
  Recording outside = upload();
  Recording inside = seen_again(outside);
  for (size_t i = 0; i < inside.size(); ++i) {
    WireSegment& segment = inside[i].segment;
    (is_from_server(segment) ? segment.source : segment.destination).address.bytes[0] = 172;
    (is_from_server(segment) ? outside[i].segment : segment).outgoing = true;
  }
  expect_upload(analyze(merged(outside, inside)));
}

TEST_F(UserCaptureTest, PppoeIsReadBesideOtherLinks) {
  const CaptureFormat pppoe = {
      .link = LinkType::kEthernet, .pcapng = true, .vlan = true, .pppoe = true};
  expect_upload(analyze(upload(), pppoe));
  expect_upload(analyze(save("two.pcapng", upload(), {pppoe, {.link = LinkType::kEthernet}})));
}

TEST_F(UserCaptureTest, ThePcapngInterfacesMayDiffer) {
  const CaptureFormat first = {.link = LinkType::kEthernet, .pcapng = true};
  for (const LinkType link : {LinkType::kEthernet, LinkType::kRaw, LinkType::kPpp, LinkType::kPppoe,
                              LinkType::kSll, LinkType::kSll2}) {
    expect_upload(
        analyze(save("two.pcapng", upload(), {first, {.link = link, .snap_length = 200}})));
  }
  const std::string sections =
      read_file(save("1", on_path(upload(), 0), {first})) +
      read_file(save("2", on_path(upload(), 1), {{.link = LinkType::kRaw, .pcapng = true}}));
  write_file(at("sections.pcapng"), sections);
  expect_upload(analyze(at("sections.pcapng")));
  write_file(at("cut.pcapng"), sections.substr(0, sections.size() - 20));
  expect_upload(analyze(at("cut.pcapng")), {"cut.pcapng is truncated"});

  analyze(save("wifi.pcapng", upload(), {first, {.link = static_cast<LinkType>(105)}}));
  EXPECT_THAT(measured_.warnings, ElementsAre(HasSubstr("802.11")));
  EXPECT_THAT(measured_.flags, ElementsAre(HasSubstr("a path is missing")));
}

TEST_F(UserCaptureTest, ACompressedFileIsRead) {
  const std::string plain = read_file(save("plain", upload()));
  for (const auto& [program, name] : {std::pair("xz", "run.pcap.xz"), {"gzip", "run.pcap.gz"}}) {
    write_file(at(name), run_checked({program, "-1"}, plain));
    EXPECT_THAT(variants({at(name)}), ElementsAre("run"));
    expect_upload(measured_);
  }
  fs::resize_file(at("run.pcap.gz"), fs::file_size(at("run.pcap.gz")) - 4);
  expect_upload(analyze(at("run.pcap.gz")), {"run.pcap.gz is truncated or damaged (gzip"});
  fs::resize_file(at("run.pcap.gz"), 5);
  expect_refusal({at("run.pcap.gz")}, "run.pcap.gz is truncated or damaged (gzip");
}

TEST_F(UserCaptureTest, AConnectionIsMeasuredOverItsOwnLife) {
  const Recording before = upload(0, {.client_port = 1, .sender_key = 1}, 30);
  const Recording after = upload(9, {.client_port = 2, .sender_key = 2}, 50);
  expect_upload(analyze(appended(appended(before, upload(3.14159)), after)),
                {"left out 2 that ran before or after it"});
  EXPECT_EQ(measured_.flows.size(), 1U);

  analyze(merged(upload(), upload(0.001, {.client_port = 1, .sender_key = 1}, 99)));
  EXPECT_NEAR(value("jain"), 1, 1e-3);
  analyze(merged(upload(), before));
  EXPECT_NEAR(value("total_goodput"), 1.6e6, 100);
}

TEST_F(UserCaptureTest, AWarmUpThatCoversTheWaitStillCountsFromTheFirstPacket) {
  settings_.warmup_s = 5.5;
  analyze(appended(upload(0, {.client_port = 1, .sender_key = 1}, 0), upload(5)));
  EXPECT_NEAR(measured_.duration_s, 6, 1e-3);
  EXPECT_NEAR(value("goodput"), 1.6e6, 4e4);
}

TEST_F(UserCaptureTest, DataAfterTheReceiversResetIsNotDelivered) {
  for (const Protocol protocol : {Protocol::kTcp, Protocol::kMptcp1}) {
    Recording packets;
    CaptureWriter writer(packets);
    SyntheticConnection connection(writer, {.protocol = protocol});
    connection.open_subflow(0);
    connection.send(1, 0, 0, 1000);
    connection.reset(1.1, 0);
    connection.send(2, 0, 1000, 1000);
    connection.send(3, 0, 2000, 1000);
    EXPECT_NEAR(analyze(packets).duration_s, 1, 1e-3);
    EXPECT_EQ(value("delivered_bytes"), 1000);
    EXPECT_EQ(value("ofo_p99"), 0);

    connection.ack(3, 0, 3000, 3000);
    EXPECT_THAT(analyze(packets).flags, IsEmpty());
    EXPECT_EQ(value("delivered_bytes"), 3000) << "the receiver never sent that reset";
  }
}

TEST_F(UserCaptureTest, ACookedHeaderTellsTheSenderWhateverTheHandshakeTook) {
  for (const LinkType link : {LinkType::kSll, LinkType::kSll2}) {
    Recording packets = upload();
    for (auto& [time_s, segment] : packets) segment.outgoing = !is_from_server(segment);
    EXPECT_THAT(analyze(packets, {.link = link}).warnings, ElementsAre(HasSubstr("at the sender")));
    EXPECT_EQ(evaluate_metric(measured_, {"ofo_mean"}), std::nullopt);

    packets = upload(0, {.captured_at_sender = true});
    for (auto& [time_s, segment] : packets) segment.outgoing = is_from_server(segment);
    expect_upload(analyze(packets, {.link = link}));
  }
}

TEST_F(UserCaptureTest, ALateStartIsNamedAsTheCause) {
  const Recording late = only(upload(), [](const TimedSegment& each) { return each.time_s > 0.5; });
  EXPECT_THAT(analyze(late).flags,
              AllOf(Not(IsEmpty()), Each(HasSubstr("began before the capture"))));
}

TEST_F(UserCaptureTest, OneDirectionIsNamedAsTheCause) {
  for (const Protocol protocol : {Protocol::kMptcp1, Protocol::kTcp}) {
    for (const bool from_server : {false, true}) {
      analyze(only(upload(0, {.protocol = protocol}), [=](const TimedSegment& each) {
        return is_from_server(each.segment) == from_server;
      }));
      const bool figures_stand = protocol == Protocol::kTcp && !from_server;
      EXPECT_THAT(figures_stand ? measured_.warnings : measured_.flags,
                  AllOf(Not(IsEmpty()), Each(HasSubstr("only one direction"))));
      EXPECT_THAT(figures_stand ? measured_.flags : measured_.warnings, IsEmpty());
    }
  }
}

TEST_F(UserCaptureTest, FilesOfOneNameAreNotOneVariant) {
  EXPECT_THAT(
      variants({save("a/run.pcap", upload()), save("b/run.pcap", upload()),
                save("x.pcap", upload()), save("x.cap", upload()), save("y=1.pcap", upload())}),
      ElementsAre(at("a/run"), at("b/run"), "x.pcap", "x.cap", "y=1"));
}

TEST_F(UserCaptureTest, APathThatMatchesNothingIsRefusedUnlessItIsOnlyUnused) {
  const std::string both = save("both.pcap", upload());
  const std::string one = save("one.pcap", on_path(upload(0, {.protocol = Protocol::kTcp}), 0));
  settings_.paths = {{"wifi", {"10.0.0.1"}}, {"lte", {"10.0.1.11"}}};
  expect_refusal({both},
                 "--path lte=10.0.1.11 matches no subflow; " + both + " has 10.0.1.1 to 10.0.9.9");
  EXPECT_THAT(analyze(one).warnings, ElementsAre(one + ": no subflow is on --path lte=10.0.1.11"));
}

TEST_F(UserCaptureTest, RefusalsNameTheFileAndTheCause) {
  expect_refusal({"a=" + save("idle.pcap", upload(0, {}, 0))}, "idle.pcap holds no TCP data");
  expect_refusal({"a="}, "\"a=\" lacks a file's name");
  write_file(at("notes"), "");
  expect_refusal({at("notes")}, "notes is empty");
  write_file(at("notes"), "Dear diary");
  expect_refusal({at("notes")},
                 "notes is not a pcap or pcapng capture, and not the output of iperf3");
  expect_refusal({at("idle.pcap") + "+" + at("notes")}, "only those can be joined");
}

}  // namespace
}  // namespace cbbr::test
