// SPDX-License-Identifier: GPL-2.0
#include "scenario/units.h"

#include "samples.h"

namespace cbbr {
namespace {

using enum Dimension;

std::string refusal(const char* text, Dimension dimension) {
  return test::error_of([&] { parse_as(text, dimension); });
}

TEST(Units, ReadsRatesAsPeopleTypeThem) {
  for (const char* text : {"100Mbit", "100 Mbps", "100mbit", "100 Mbit/s", "100 Mb/s", "0.1Gbit",
                           "1e5 kbit", " +100\u00A0Mbit ", "12.5 MB/s", "100 Mbits/sec"}) {
    EXPECT_EQ(parse_as(text, kRate), 1e8) << text;
  }
}

TEST(Units, ReadsTimesSizesAndPercentages) {
  for (const char* text : {"25ms", "25 MS", "0.025s", ".025 sec", "25000\u00B5s", "25000 us"}) {
    EXPECT_EQ(parse_as(text, kTime), 0.025) << text;
  }
  EXPECT_EQ(parse_as("2 min", kTime), 120);
  EXPECT_EQ(parse_as("64kB", kSize), 64000);
  EXPECT_EQ(parse_as("64 KiB", kSize), 65536);
  EXPECT_EQ(parse_as("10 packets", kSize), 15000);
  EXPECT_EQ(parse_as("0.1 %", kFraction), 0.001);
  EXPECT_EQ(parse_as("0.25 bdp", kBdp), 0.25);
}

TEST(Units, OnlyZeroGoesWithoutAUnit) {
  EXPECT_EQ(parse_as("0", kFraction), 0);
  EXPECT_CONTAINS(refusal("100", kRate), "\"100Mbit\"");
  EXPECT_CONTAINS(refusal("0.01", kFraction), "needs a unit");
}

TEST(Units, RefusesWhatCouldBeMisread) {
  for (const char* text : {"0,1%", "1,000%", "1 000%", "1.000.5%"}) {
    EXPECT_CONTAINS(refusal(text, kFraction), "ambiguous");
  }
  EXPECT_CONTAINS(refusal("10Mb", kSize), "bits or bytes");
  EXPECT_CONTAINS(refusal("10MBps", kRate), "bits or bytes");
  EXPECT_CONTAINS(refusal("10MB", kRate), "is a size; write a rate");
  EXPECT_CONTAINS(refusal("10 Mbti", kRate), "did you mean 'Mbit'");
}

TEST(Units, RefusesWhatIsNoFiniteNumber) {
  for (const char* text : {"", "fast", "nan s", "inf s", "1e999s", "1e308 h"}) {
    EXPECT_FALSE(try_parse_quantity(text)) << text;
  }
}

TEST(Units, FormatsInTheMostReadableUnit) {
  EXPECT_EQ(format_quantity({18'734'000, kRate}), "18.73Mbit");
  EXPECT_EQ(format_quantity({0.0521, kTime}), "52.1ms");
  EXPECT_EQ(format_quantity({0.001, kFraction}), "0.1%");
  EXPECT_EQ(format_quantity({123456, kNumber}), "123456");
}

}  // namespace
}  // namespace cbbr
