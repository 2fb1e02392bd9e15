// SPDX-License-Identifier: GPL-2.0
#include "cost/sample.h"

#include <sstream>

#include "support/error.h"
#include "support/text.h"

namespace cbbr::cost {

namespace {

double quotient(std::int64_t dividend, std::int64_t divisor) {
  return static_cast<double>(dividend) / static_cast<double>(divisor);
}

}  // namespace

double Reading::goodput_bps() const { return 8e9 * quotient(delivered_bytes, elapsed_ns); }

double Reading::slowdown() const { return quotient(elapsed_ns, undisturbed_ns); }

double Sample::per_byte(std::int64_t instructions) const {
  return quotient(instructions, reading.delivered_bytes);
}

double Sample::load() const {
  return quotient(counts.sender + counts.others + counts.unknown, reading.elapsed_ns);
}

std::string to_text(const Reading& reading) {
  return fmt::format("{} {} {} {} {}", reading.elapsed_ns, reading.delivered_bytes,
                     reading.bytes_per_connection, reading.undisturbed_ns, reading.failure);
}

Reading parse_reading(const std::string& text) {
  std::istringstream words(text);
  Reading reading;
  if (!(words >> reading.elapsed_ns >> reading.delivered_bytes >> reading.bytes_per_connection >>
        reading.undisturbed_ns)) {
    fail("'{}' is not a guest's reading", text);
  }
  std::getline(words >> std::ws, reading.failure, '\0');
  return reading;
}

Counts parse_counts(std::string_view text) {
  Counts counts;
  for (const std::string& line : split_lines(text)) {
    std::istringstream words(line);
    Counts own;
    std::int64_t calls = 0;
    std::string function;
    if (!(words >> own.sender >> own.others >> own.unknown >> calls >> function)) {
      fail("'{}' is not a function's counts", line);
    }
    if (std::string module; words >> module) {
      counts.in_modules += own.sender;
      function += " " + module;
    }
    counts.sender += own.sender;
    counts.others += own.others;
    counts.unknown += own.unknown;
    counts.sender_by_function[function].instructions += own.sender;
    counts.sender_by_function[function].calls += calls;
  }
  return counts;
}

}  // namespace cbbr::cost
