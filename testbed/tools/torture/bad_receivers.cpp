// SPDX-License-Identifier: GPL-2.0
#include "torture/bad_receivers.h"

#include "support/clock.h"

namespace cbbr::torture {

namespace {

using namespace std::chrono_literals;

bool is_after(std::uint32_t one, std::uint32_t other) {
  return static_cast<std::int32_t>(one - other) > 0;
}

bool is_plain_ack(const Segment& segment, From from) {
  return from == From::kServer && !segment.has(TH_SYN | TH_FIN | TH_RST);
}

// `advance` gives the next cumulative ACK from the last one and the true one. The SACK begins
// a byte after it, as Linux ignores one that begins at it.
Tamper lagging(std::uint32_t (*advance)(std::uint32_t, std::uint32_t)) {
  return [=, told = std::optional<std::uint32_t>()](Segment& segment, From from) mutable {
    if (!is_plain_ack(segment, from)) return 1;
    const std::uint32_t truth = segment.ack();
    const std::uint32_t next = told ? advance(*told, truth) : truth;
    if (!told || (is_after(next, *told) && !is_after(next, truth))) told = next;
    segment.set_ack(*told);
    if (is_after(truth, *told + 1)) segment.set_sack(*told + 1, truth);
    return 1;
  };
}

}  // namespace

Tamper withholding_acks() {
  return lagging([](std::uint32_t told, std::uint32_t /*truth*/) { return told; });
}

Tamper refusing_data() {
  return [withhold = withholding_acks()](Segment& segment, From from) {
    withhold(segment, from);
    segment.blank_options(TCPOPT_SACK);
    return 1;
  };
}

Tamper creeping_acks() {
  return lagging([](std::uint32_t told, std::uint32_t /*truth*/) { return told + 100; });
}

Tamper reneging() {
  return lagging([](std::uint32_t /*told*/, std::uint32_t truth) { return truth - 20'000; });
}

Tamper repeating_acks() {
  return [](Segment& segment, From from) { return is_plain_ack(segment, from) ? 4 : 1; };
}

Tamper acknowledging_early() {
  return [highest = std::optional<std::uint32_t>()](Segment& segment, From from) mutable {
    const auto end = static_cast<std::uint32_t>(segment.seq() + segment.payload_bytes());
    if (from == From::kClient && (!highest || is_after(end, *highest))) highest = end;
    if (is_plain_ack(segment, from) && highest) {
      segment.set_ack(*highest);
      segment.blank_options(TCPOPT_SACK);
    }
    return 1;
  };
}

Tamper closing_window() {
  return [](Segment& segment, From from) {
    if (is_plain_ack(segment, from)) segment.close_window();
    return 1;
  };
}

Tamper shrinking_window() {
  return [close = closing_window(), began = Clock::now()](Segment& segment, From from) {
    return (Clock::now() - began) / 170ms % 2 == 0 ? 1 : close(segment, from);
  };
}

Tamper asking_for_tiny_segments() {
  return [](Segment& segment, From from) {
    // The least that an application may ask for.
    constexpr std::uint16_t kTinyMss = 88;
    if (from == From::kServer && segment.has(TH_SYN)) segment.set_mss(kTinyMss);
    return 1;
  };
}

}  // namespace cbbr::torture
