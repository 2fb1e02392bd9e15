// SPDX-License-Identifier: GPL-2.0
// What one run measured.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

namespace cbbr::cost {

// The guest's part.
struct Reading {
  std::int64_t elapsed_ns = 0;
  std::int64_t delivered_bytes = 0;
  std::int64_t bytes_per_connection = 0;  // Of kernel memory, for both its ends.
  std::int64_t undisturbed_ns = 0;        // For as many set-ups as took elapsed_ns.
  std::string failure = {};               // Why the run does not count.

  double goodput_bps() const;
  double slowdown() const;
};

struct FunctionCounts {
  std::int64_t instructions = 0;
  std::int64_t calls = 0;
};

// The plugin's part, in instructions.
struct Counts {
  std::int64_t sender = 0;
  std::int64_t others = 0;
  std::int64_t unknown = 0;
  std::int64_t in_modules = 0;  // Of the sender's.
  std::map<std::string, FunctionCounts> sender_by_function = {};
};

struct Sample {
  Reading reading;
  Counts counts;

  double per_byte(std::int64_t instructions) const;
  // The part of the time in which the CPU ran, at one instruction a nanosecond.
  double load() const;
};

using Samples = std::map<std::string, Sample>;  // By Run::name().

inline std::string reading_file(size_t run) { return "reading-" + std::to_string(run); }
std::string to_text(const Reading& reading);

// Both throw Error for other text than to_text() or the plugin writes.
Reading parse_reading(const std::string& text);
Counts parse_counts(std::string_view text);

}  // namespace cbbr::cost
