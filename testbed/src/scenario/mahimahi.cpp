// SPDX-License-Identifier: GPL-2.0
#include "scenario/mahimahi.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "scenario/input_file.h"
#include "scenario/scenario.h"
#include "scenario/text.h"
#include "scenario/units.h"

namespace cbbr {

MahimahiTrace::MahimahiTrace(std::string_view bytes, const std::string& file) {
  const std::string text = decode_text(bytes, file);
  std::string_view rest = text;
  for (std::size_t number = 1; !rest.empty(); ++number) {
    const std::size_t length = std::min(rest.find('\n'), rest.size());
    const std::string_view line = trim_spaces(rest.substr(0, length));
    rest.remove_prefix(std::min(length + 1, rest.size()));
    if (line.empty() || line.starts_with('#')) continue;

    std::uint32_t time_ms = 0;
    const auto [end, error] = std::from_chars(line.data(), line.data() + line.size(), time_ms);
    if (error != std::errc() || end != line.data() + line.size()) {
      throw ScenarioError(fmt::format(
          "{}:{}: '{:.40}' is not a time; write whole milliseconds from the start, one a line",
          file, number, line));
    }
    if (!times_ms_.empty() && time_ms < times_ms_.back()) {
      throw ScenarioError(fmt::format("{}:{}: {} comes after {}; sort the times", file, number,
                                      time_ms, times_ms_.back()));
    }
    times_ms_.push_back(time_ms);
  }
  if (times_ms_.empty() || times_ms_.back() == 0) {
    throw ScenarioError(fmt::format("{}: a trace needs at least one time above 0", file));
  }
}

double MahimahiTrace::mean_rate_bps() const {
  return static_cast<double>(times_ms_.size()) * kPacketBytes * 8e3 / times_ms_.back();
}

std::int64_t MahimahiTrace::packets_up_to(std::int64_t time_ms) const {
  if (time_ms < 0) return 0;
  const auto within = static_cast<std::uint32_t>(time_ms % period_ms());
  return time_ms / period_ms() * std::ssize(times_ms_) +
         (std::ranges::upper_bound(times_ms_, within) - times_ms_.begin());
}

Opportunities MahimahiTrace::cut(std::int64_t from_ms, std::int64_t length_ms) const {
  Opportunities opportunities;
  opportunities.reserve(length_ms);
  std::int64_t before = packets_up_to(from_ms - 1);
  for (std::int64_t time_ms = from_ms; time_ms < from_ms + length_ms; ++time_ms) {
    const std::int64_t after = packets_up_to(time_ms);
    opportunities.push_back(std::min<std::int64_t>(after - before, UINT16_MAX));
    before = after;
  }
  return opportunities;
}

}  // namespace cbbr
