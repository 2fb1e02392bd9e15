// SPDX-License-Identifier: GPL-2.0
#include "live/subflow_table.h"

#include <gtest/gtest.h>

#include "../support/throws.h"
#include "support/text.h"

namespace cbbr::live {
namespace {

constexpr const char* kTable =
    "conn local remote mode bw_bps rate_bps min_rtt_us srtt_us beta alpha group role ceiling_bps "
    "late_copies probe_copies spare_copies\n"
    "10 192.168.100.101:40000 203.0.113.77:5201 startup 0 0 0 0 1.000 1.000 0 active 0 0 0 0\n"
    "9 10.0.2.1:2 10.1.0.1:9 probe_bw 5000000 1250000 80000 91240 0.250 0.1 2 redundant 0 0.120 "
    "0.030 0.400\n"
    "9 10.0.1.1:1 10.1.0.1:9 probe_bw 19120000 9560000 20000 25000 0.500 0.4 1 active 0 0 0 0\n";

TEST(SubflowTable, RecordsAreInOrderAndInTheUnitsOfTheHeader) {
  EXPECT_EQ(format_record_header() + format_records(parse_subflows(kTable), 7.5),
            "time\tconn\tlocal\tremote\trole\tmode\tgroup\tbw_mbit\tshare_percent\trate_mbit\t"
            "rtt_ms\tmin_rtt_ms\tlate_percent\tprobe_percent\tspare_percent\n"
            "7.500\t9\t10.0.1.1:1\t10.1.0.1:9\tactive\tprobe_bw\t1\t19.12\t50\t9.56\t25.0\t20."
            "0\t0\t0\t0\n"
            "7.500\t9\t10.0.2.1:2\t10.1.0.1:9\tredundant\tprobe_bw\t2\t5.00\t25\t1.25\t91.2\t80."
            "0\t12\t3\t40\n"
            "7.500\t10\t192.168.100.101:40000\t203.0.113.77:5201\tactive\tstartup\t-\t0.00\t100\t"
            "0.00\t-\t-\t0\t0\t0\n");
}

TEST(SubflowTable, ColumnsMayMoveComeAndGo) {
  const Subflows subflows =
      parse_subflows("bw_bps new remote local conn\n2000000 x b a 1\n1 cut\n");
  EXPECT_EQ(format_records(subflows, 0), "0.000\t1\ta\tb\t-\t-\t-\t2.00\t-\t-\t-\t-\t-\t-\t-\n");
  EXPECT_EQ(test::error_of([] { parse_subflows(""); }), "the module's table has no column conn");
}

TEST(SubflowTable, EightyColumnsKeepWhatMatters) {
  const auto lines = split_lines(format_screen(parse_subflows(kTable), {80, 24}));
  EXPECT_EQ(join(split_words(lines.at(0)), " "), "conn local role group bw share RTT late probe");
  EXPECT_EQ(join(split_words(lines.at(3)), " "), "9 10.0.2.1:2 redundant 2 5.00 25 91.2 12 3");
  EXPECT_NE(format_screen(parse_subflows(kTable), {200, 24}).find("probe_bw"), std::string::npos);
}

TEST(SubflowTable, AScreenNeitherWrapsNorScrolls) {
  const Subflows subflows(30, parse_subflows(kTable).back());
  for (size_t size = 5; size < 130; ++size) {
    const auto lines = split_lines(format_screen(subflows, {size, size}));
    EXPECT_LT(lines.size(), size);
    for (const std::string& line : lines) EXPECT_LE(line.size(), size);
  }
  EXPECT_TRUE(format_screen(subflows, {80, 10}).ends_with("and 24 more subflows\n"));
}

TEST(SubflowTable, AnEmptyScreenSaysSo) {
  EXPECT_EQ(format_screen(parse_subflows("conn local remote\n"), {80, 24}),
            "No MPTCP connection uses cbbr or cbbr_sbd.\n");
}

}  // namespace
}  // namespace cbbr::live
