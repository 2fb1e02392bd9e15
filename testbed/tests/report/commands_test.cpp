// SPDX-License-Identifier: GPL-2.0
// `analyze` and `report`, as a user runs them.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/files.h"
#include "support/process.h"
#include "synthetic_capture.h"

namespace cbbr::test {
namespace {

namespace fs = std::filesystem;

using testing::ContainsRegex;
using testing::HasSubstr;

class CommandsTest : public testing::Test {
 protected:
  // 0.8 Mbit/s for the second that follows the first, a quarter of it on the second subflow.
  CommandsTest() {
    CaptureWriter writer(at("my run.pcapng"), {.pcapng = true});
    SyntheticConnection connection(writer, {});
    connection.open_subflow(0);
    connection.open_subflow(0.1);
    for (int64_t i = 0; i < 100; ++i) {
      connection.send(1 + static_cast<double>(i) / 100, i % 4 == 0 ? 1 : 0, i * 1000, 1000);
    }
  }

  fs::path at(const std::string& name) const { return folder_.path() / name; }

  std::string succeeds(Command arguments) const {
    arguments.insert(arguments.begin(), CBBR_TESTBED);
    return run_checked(arguments, {}, folder_.path());
  }

  std::string refusal(Command arguments) const {
    arguments.insert(arguments.begin(), CBBR_TESTBED);
    const CommandResult result = run_command(arguments, {}, folder_.path());
    EXPECT_NE(result.status, 0);
    return result.errors;
  }

  TempDir folder_;
};

TEST_F(CommandsTest, AnalyzePrintsATableWithPathsInTheOrderGiven) {
  EXPECT_THAT(succeeds({"analyze", "--path", "4g=10.0.1.1", "--path", "wifi=10.0.0.1,fd00::1",
                        "my run.pcapng", "--warmup", "1s", "--duration", "2 s"}),
              ContainsRegex("my run +1 +0.80 +0.20 / 0.60"));
}

TEST_F(CommandsTest, FilesOfOneVariantAreItsRepeats) {
  write_file(at("a.json"),
             "\xef\xbb\xbf"
             R"({"intervals": [{"sum": {"seconds": 1, "bytes": 1e6}}]})");
  write_file(at("b.json"),
             "\r\n"
             R"({"intervals": [{"sum": {"seconds": 1, "bytes": 2e6}}]})");
  EXPECT_THAT(succeeds({"analyze", "bbr=a.json", "bbr=b.json"}), ContainsRegex("bbr +2 +12.0"));
}

TEST_F(CommandsTest, ADashIsStandardInput) {
  const std::string capture = read_file(at("my run.pcapng"));
  for (const std::string& input : {capture, run_checked({"gzip"}, capture)}) {
    EXPECT_THAT(
        run_checked({CBBR_TESTBED, "analyze", "-", "--warmup", "1s", "--duration", "2s"}, input),
        ContainsRegex("stdin +1 +0.80"));
  }
  EXPECT_THAT(refusal({"analyze", "-"}), HasSubstr("standard input is empty"));
}

TEST_F(CommandsTest, AFlaggedCaptureExitsWithOneAndStillHasItsReport) {
  CaptureWriter writer(at("short.pcapng"), {.pcapng = true, .snap_length = 76});
  writer.add_interface({.link = LinkType::kRaw});
  SyntheticConnection connection(writer, {});
  connection.open_subflow(0);
  connection.send(1, 0, 0, 1000);
  writer.close();
  const CommandResult result =
      run_command({CBBR_TESTBED, "analyze", "a=short.pcapng", "--out", "out"}, {}, folder_.path());
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.output, ContainsRegex("flagged: a: short.pcapng: .*snap length"));
  EXPECT_EQ(result.errors, "");
  EXPECT_TRUE(fs::exists(at("out/report.html")));
}

TEST_F(CommandsTest, ALatin1NameIsWrittenAsUtf8) {
  fs::rename(at("my run.pcapng"), at("Z\xfcrich.pcapng"));
  succeeds({"analyze", "Z\xfcrich.pcapng", "--path", "B\xfcro=10.0.0.1", "--out", "out"});
  for (const char* name :
       {"plots/case-1-paths.svg", "report.html", "results.csv", "results.json"}) {
    const std::string text = read_file(at("out") / name);
    EXPECT_THAT(text, HasSubstr("Zürich")) << name;
    EXPECT_EQ(text.find('\xfc'), std::string::npos) << name;
  }
}

TEST_F(CommandsTest, ReportDrawsTheSamePageAgain) {
  succeeds({"analyze", "my run.pcapng", "--out", "out"});
  const std::string csv = read_file(at("out/series.csv"));
  fs::remove(at("out/report.html"));
  fs::remove(at("out/series.csv"));
  EXPECT_THAT(succeeds({"report", "out"}), HasSubstr("my run"));
  EXPECT_THAT(read_file(at("out/report.html")), HasSubstr("<img"));
  EXPECT_EQ(read_file(at("out/series.csv")), csv);
}

TEST_F(CommandsTest, ResultsAreNotReplacedSilently) {
  succeeds({"analyze", "first=my run.pcapng", "--out", "out"});
  EXPECT_THAT(refusal({"analyze", "second=my run.pcapng", "--out", "out"}),
              HasSubstr("--overwrite"));
  EXPECT_THAT(refusal({"report", CBBR_SOURCE_DIR "/tests/results/format-1.json", "--out", "out"}),
              HasSubstr("holds other results"));
  EXPECT_THAT(read_file(at("out/results.json")), HasSubstr(R"("variant":"first")"));

  succeeds({"analyze", "second=my run.pcapng", "--out", "out", "--overwrite"});
  EXPECT_THAT(read_file(at("out/results.json")), HasSubstr(R"("variant":"second")"));
}

TEST_F(CommandsTest, BadArgumentsAreExplained) {
  EXPECT_THAT(refusal({"analyze", "my run.pcapng", "--warmup", "2"}), HasSubstr("--warmup"));
  EXPECT_THAT(refusal({"analyze", "my run.pcapng", "--duration", "0"}), HasSubstr("longer than"));
  EXPECT_THAT(refusal({"analyze", "my run.pcapng", "--path", "wifi"}), HasSubstr("NAME=ADDRESS"));
  EXPECT_THAT(refusal({"analyze", "my run.pcapng", "--path", "a=wlan0"}), HasSubstr("not an IPv4"));
  EXPECT_THAT(refusal({"analyze", "missing.pcap"}), HasSubstr("missing.pcap"));
  EXPECT_THAT(refusal({"analyze", "."}), HasSubstr("is a folder"));
  EXPECT_THAT(refusal({"report", "."}), HasSubstr("results.json"));
}

}  // namespace
}  // namespace cbbr::test
