// SPDX-License-Identifier: GPL-2.0
#include "capture_fixture.h"
#include "support/error.h"

namespace cbbr::test {
namespace {

using testing::ElementsAre;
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

class Iperf3Test : public testing::Test {
 protected:
  std::filesystem::path saved(std::string_view content) const {
    write_file(folder_.path() / "iperf3.json", content);
    return folder_.path() / "iperf3.json";
  }

  TempDir folder_;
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
  for (const std::string& text : {little, big, "\xef\xbb\xbf" + std::string(kReceiver) + "\r\n"}) {
    EXPECT_EQ(iperf3_received_bytes(saved(text)), 3'000'000U);
  }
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
}

}  // namespace
}  // namespace cbbr::test
