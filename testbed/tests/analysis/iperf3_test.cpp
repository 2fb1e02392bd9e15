// SPDX-License-Identifier: GPL-2.0
#include "analysis/user_files.h"
#include "capture_fixture.h"
#include "support/error.h"

namespace cbbr::test {
namespace {

using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

constexpr std::string_view kReceiver = R"({"intervals": [
  {"sum": {"seconds": 1, "bytes": 999, "omitted": true, "sender": false}},
  {"sum": {"seconds": 1, "bytes": 1000000, "omitted": false, "sender": false}},
  {"sum": {"seconds": 1, "bytes": 2000000, "omitted": false, "sender": false}}],
  "end": {"sum_received": {"bytes": 3000000}}})";

constexpr std::string_view kSenderIntervals =
    R"("intervals": [{"sum": {"seconds": 2, "bytes": 5000000, "sender": true}}])";

constexpr std::string_view kClient = R"("connecting_to": {"port": 5201})";
constexpr std::string_view kServer = R"("accepted_connection": {"port": 40000})";

// One second at this rate, as an interval's sum.
std::string sum(double mbit, std::string_view more = R"("sender": false)") {
  return fmt::format(R"({{"end": 1, "seconds": 1, "bytes": {}, {}}})", mbit * 125'000, more);
}

std::string report(std::string_view start, const std::string& interval,
                   std::string_view more = "") {
  return fmt::format("{{\n\t\"start\": {{{}}},\n\t\"intervals\": [{{{}}}]{}\n}}\n", start, interval,
                     more);
}

std::string served(double mbit) { return report(kServer, R"("sum": )" + sum(mbit)); }

// A row's name and its goodput in Mbit/s.
using Row = std::pair<std::string, double>;

class Iperf3Test : public testing::Test {
 protected:
  std::filesystem::path saved(std::string_view content) const {
    write_file(folder_.path() / "iperf3.json", content);
    return folder_.path() / "iperf3.json";
  }

  std::vector<Row> rows(std::string_view content, const std::string& variant = "") {
    runs_ = analyze_user_files({variant + saved(content).string()}, {});
    std::vector<Row> found;
    for (const UserRun& run : runs_) {
      found.emplace_back(run.variant, std::round(metric(run.measurement, {"goodput"}) / 1e3) / 1e3);
    }
    return found;
  }

  const std::vector<std::string>& warnings(size_t run = 0) const {
    return runs_.at(run).measurement.warnings;
  }

  TempDir folder_;
  std::vector<UserRun> runs_;
};

TEST_F(Iperf3Test, GivesGoodputAndNothingThatItCannotKnow) {
  const Measurement measured = analyze_iperf3(saved(kReceiver), 1);
  EXPECT_NEAR(metric(measured, {"goodput"}), 16e6, 1);
  EXPECT_THAT(measured.warnings, IsEmpty());
  for (const char* name : {"stall", "ofo_mean", "wire_rate", "duplicate_share", "rtt_p50"}) {
    EXPECT_EQ(evaluate_metric(measured, {name}), std::nullopt) << name;
  }
  EXPECT_EQ(iperf3_received_bytes(saved(kReceiver)), 3'000'000U);
}

TEST_F(Iperf3Test, PrefersTheReceiversSide) {
  EXPECT_THAT(analyze_iperf3(saved(fmt::format("{{{}}}", kSenderIntervals)), 0).warnings,
              ElementsAre(HasSubstr("sender's figures")));
  const Measurement both = analyze_iperf3(
      saved(fmt::format(R"({{{}, "server_output_json": {}}})", kSenderIntervals, kReceiver)), 0);
  EXPECT_NEAR(metric(both, {"goodput"}), 12e6, 1);
}

TEST_F(Iperf3Test, ReadsWhatWindowsWrites) {
  std::string little = "\xff\xfe";
  std::string big = "\xfe\xff";
  for (const char c : kReceiver) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  for (const std::string& text : {little, big, little.substr(2), big.substr(2),
                                  "\xef\xbb\xbf" + std::string(kReceiver) + "\r\n"}) {
    EXPECT_EQ(iperf3_received_bytes(saved(text)), 3'000'000U);
  }
}

TEST_F(Iperf3Test, TheFirstIntervalAfterOmitCountsFromTheNewStart) {
  EXPECT_THAT(rows(R"({"intervals": [
    {"sum": {"start": 0, "end": 1, "seconds": 1, "bytes": 9, "omitted": true}},
    {"sum": {"start": 1, "end": 1, "seconds": 2, "bytes": 1000000, "omitted": false}},
    {"sum": {"start": 1, "end": 2, "seconds": 1, "bytes": 1000000, "omitted": false}}]})"),
              ElementsAre(Row("iperf3", 8)));
}

TEST_F(Iperf3Test, CountsTheEmptyEndThatOnlyTheTotalHas) {
  EXPECT_THAT(rows(report(kServer, R"("sum": )" + sum(21),
                          R"(, "end": {"sum_received": {"seconds": 1.05, "bytes": 2625000}})")),
              ElementsAre(Row("iperf3", 20)));
}

TEST_F(Iperf3Test, GivesBothDirectionsOfBidir) {
  const std::string sent = sum(3, R"("sender": true)");
  for (const char* second : {"sum_bidir_reverse", "sum"}) {
    EXPECT_THAT(
        rows(report(kServer, fmt::format(R"("sum": {}, "{}": {})", sum(5), second, sent))),
        ElementsAre(Row("iperf3, client to server", 5), Row("iperf3, server to client", 3)));
    EXPECT_THAT(warnings(0), IsEmpty());
    EXPECT_THAT(warnings(1), ElementsAre(HasSubstr("sender's figures")));
  }
  EXPECT_THAT(
      rows(report(kClient, fmt::format(R"("sum": {}, "sum_bidir_reverse": {})", sent, sum(7)),
                  R"(, "server_output_json": )" + served(2)),
           "bbr="),
      ElementsAre(Row("bbr, client to server", 2), Row("bbr, server to client", 7)));
}

TEST_F(Iperf3Test, KnowsAnOldSenderByItsRole) {
  const std::string interval = R"("sum": )" + sum(8, R"("omitted": false)");
  for (const std::string_view role : {kClient, kServer}) {
    for (const int reverse : {0, 1}) {
      rows(report(fmt::format(R"({}, "test_start": {{"reverse": {}}})", role, reverse), interval));
      EXPECT_EQ(warnings().size(), (role == kClient) != (reverse == 1) ? 1U : 0U)
          << role << reverse;
    }
  }
  rows(report(kClient, interval, R"(, "end": {"sum_received": {"seconds": 1, "bytes": 750000}})"));
  EXPECT_THAT(warnings(), ElementsAre(HasSubstr("the receiver got 6.00 Mbit/s")));
  EXPECT_THAT(rows(report(kClient, interval,
                          R"(, "server_output_json": )" +
                              report(kServer, R"("sum": )" + sum(6, R"("omitted": false)")))),
              ElementsAre(Row("iperf3", 6)));
}

TEST_F(Iperf3Test, ReadsEachTestOfAServersLog) {
  const std::string stopped =
      report("", "", R"(, "error": "interrupt - the server has terminated")");
  EXPECT_THAT(rows(served(4) + stopped), ElementsAre(Row("iperf3", 4)));
  EXPECT_THAT(warnings(), IsEmpty());

  const std::string log = served(4) + report(kServer, "", R"(, "error": "the client has gone")") +
                          served(9).substr(0, 30) + "\n" + served(5) + stopped;
  EXPECT_THAT(rows(log), ElementsAre(Row("iperf3, test 1", 4), Row("iperf3, test 2", 5)));
  EXPECT_THAT(warnings(1), ElementsAre(HasSubstr("the client has gone"), HasSubstr("damaged")));
  EXPECT_THAT(rows(log, "bbr="), ElementsAre(Row("bbr", 4), Row("bbr", 5)));
  EXPECT_THAT(runs_[1], Field(&UserRun::id, HasSubstr("iperf3.json, test 2")));
}

TEST_F(Iperf3Test, ReadsAStreamOfEvents) {
  const auto events = [](char cookie, double mbit) {
    const std::string interval =
        fmt::format(R"({{"event":"interval","data":{{"sum":{}}}}})", sum(mbit));
    return fmt::format(R"({{"event":"start","data":{{{},"cookie":"{}"}}}})", kServer, cookie) +
           "\n" + interval + "\n" + interval + "\n" + R"({"event":"end","data":{}})" + "\n";
  };
  EXPECT_THAT(rows(events('a', 4) + events('b', 5)),
              ElementsAre(Row("iperf3, test 1", 4), Row("iperf3, test 2", 5)));
  EXPECT_EQ(runs_[0].measurement.duration_s, 2);
  const std::string again =
      report(fmt::format(R"({}, "cookie": "a")", kServer), R"("sum": )" + sum(4));
  EXPECT_THAT(rows(events('a', 4) + again), ElementsAre(Row("iperf3", 4)));
}

TEST_F(Iperf3Test, SkipsTheTextAroundTheJson) {
  EXPECT_THAT(rows("warning: {this} is ignor\xe9\r\n" + served(4) + "iperf3: interrupt\n"),
              ElementsAre(Row("iperf3", 4)));
  EXPECT_THAT(warnings(), IsEmpty());
}

TEST_F(Iperf3Test, RefusesAHugeFileWithoutReadingIt) {
  const std::filesystem::path file = saved(kReceiver);
  std::filesystem::resize_file(file, uintmax_t{3} << 30U);
  EXPECT_THAT([&] { analyze_user_files({file}, {}); },
              ThrowsMessage<Error>(
                  HasSubstr("iperf3.json is not a pcap or pcapng capture, and is over the limit")));
  EXPECT_THAT([&] { read_file(file); }, ThrowsMessage<Error>(HasSubstr("limit of 2 GiB")));
}

TEST_F(Iperf3Test, NamesWhatIsWrong) {
  const auto refuses = [&](std::string_view content, const char* reason) {
    EXPECT_THAT([&] { analyze_iperf3(saved(content), 0); },
                ThrowsMessage<Error>(HasSubstr(reason)));
  };
  refuses(R"({"intervals": [], "error": "unable to connect"})", "unable to connect");
  refuses(R"({"name": "a package"})", "not the output of iperf3");
  refuses(kReceiver.substr(0, 50), "not the output of iperf3");
  refuses(R"({"intervals": [{"sum": {"seconds": 1e30, "bytes": 1}}]})", "impossible interval");
  refuses(R"({"intervals": [{"sum": {"seconds": 1}}]})", "lacks its seconds or bytes");
  refuses(R"({"a":)" + std::string(100'000, '['), "too deep a nesting in line 1");
  refuses("[  5]   0.00-1.00   sec  1.12 MBytes  9.43 Mbits/sec\n", "run iperf3 with --json");
  refuses("iperf3: error - unable to connect\n", "only: iperf3: error - unable to connect");
}

}  // namespace
}  // namespace cbbr::test
