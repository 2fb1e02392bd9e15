// SPDX-License-Identifier: GPL-2.0
#include "scenario/mahimahi.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "scenario/input_file.h"
#include "scenario/scenario.h"
#include "scenario/text.h"
#include "scenario/units.h"

namespace cbbr {
namespace {

double to_rate_bps(std::int64_t packets, std::int64_t time_ms) {
  return static_cast<double>(packets) * kPacketBytes * 8e3 / static_cast<double>(time_ms);
}

}  // namespace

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
  return to_rate_bps(std::ssize(times_ms_), times_ms_.back());
}

std::int64_t MahimahiTrace::packets_up_to(std::int64_t time_ms) const {
  const std::int64_t period_ms = times_ms_.back();
  const auto within = static_cast<std::uint32_t>(time_ms % period_ms);
  return time_ms / period_ms * std::ssize(times_ms_) +
         (std::ranges::upper_bound(times_ms_, within) - times_ms_.begin());
}

std::vector<double> MahimahiTrace::rates_bps(double duration_s) const {
  std::vector<double> rates;
  std::int64_t granted = 0;
  const std::int64_t duration_ms = std::llround(duration_s * 1e3);
  for (std::int64_t start_ms = 0; start_ms < duration_ms; start_ms += kMahimahiStepMs) {
    const std::int64_t packets =
        std::max<std::int64_t>(1, packets_up_to(start_ms + kMahimahiStepMs) - granted);
    granted += packets;
    rates.push_back(to_rate_bps(packets, kMahimahiStepMs));
  }
  return rates;
}

}  // namespace cbbr
