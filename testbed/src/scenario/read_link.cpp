// SPDX-License-Identifier: GPL-2.0
#include "scenario/read_link.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "scenario/limits.h"
#include "scenario/mahimahi.h"
#include "scenario/read_course.h"
#include "scenario/timeline.h"

namespace cbbr {
namespace {

using Field = Timeline::Field;
using Values = std::map<Field, double>;

// A slow, short link has a BDP of less than a packet, and TCP cannot work with such a buffer.
constexpr double kSmallestDerivedBufferBytes = 4 * kPacketBytes;
constexpr double kLongestLossBurst = 1000;
constexpr double kShortestChangeS = 0.001;

// All but the buffer, which may depend on the others.
Values read_values(const Node& table, const LinkContext& context) {
  for (const char* key : {"delay", "rtt", "jitter"}) {
    const Node* found = table.find(key);
    if (found != nullptr && !context.has_delay) found->fail("set this on the path itself");
  }
  Values values;
  if (const Node* rate = table.find("rate")) values[Field::kRate] = read_rate(*rate);
  if (const std::optional<double> delay = read_delay(table)) values[Field::kDelay] = *delay;
  if (const Node* jitter = table.find("jitter")) {
    values[Field::kJitter] = jitter->as_measure(Dimension::kTime, 0, limits::kLongestDelayS);
  }
  if (const Node* loss = table.find("loss")) {
    values[Field::kLoss] = loss->as_measure(Dimension::kFraction, 0, 1);
  }
  if (const Node* burst = table.find("loss_burst")) {
    values[Field::kLossBurst] = burst->as_measure(Dimension::kNumber, 1, kLongestLossBurst);
  }
  if (const Node* link = table.find("link")) {
    values[Field::kUp] = link->as_choice<double>({{"down", 0}, {"up", 1}});
  }
  return values;
}

double bytes_in(double time_s, double rate_bps) {
  return std::clamp(time_s * rate_bps / 8, kSmallestDerivedBufferBytes,
                    limits::kLargestBufferBytes);
}

double read_buffer(const Node& buffer, double rate_bps, double rtt_s) {
  switch (buffer.as_quantity().dimension) {
    case Dimension::kBdp:
      return bytes_in(buffer.as_measure(Dimension::kBdp, 0.01, 1000) * rtt_s, rate_bps);
    case Dimension::kTime:
      return bytes_in(buffer.as_measure(Dimension::kTime, 1e-4, 60), rate_bps);
    case Dimension::kSize:
      return buffer.as_measure(Dimension::kSize, kPacketBytes, limits::kLargestBufferBytes);
    default:
      buffer.fail(fmt::format(
          R"('{}' needs a unit, as in "1 BDP", "35ms", "100 packets" or "64kB")", buffer.text));
  }
}

// When one [[change]] happens.
struct Schedule {
  double at_s = 0;
  double ramp_s = 0;   // 0 for a step.
  double hold_s = 0;   // 0 for good.
  double every_s = 0;  // 0 for once.
};

Schedule read_schedule(const Node& change, double duration_s) {
  Schedule when;
  when.at_s = change.require("at", "\"10s\"")
                  .as_measure(Dimension::kTime, kShortestChangeS, duration_s - kShortestChangeS);
  if (const Node* until = change.find("until")) {
    if (change.find("link") != nullptr) until->fail("a link cannot go up or down gradually");
    when.ramp_s =
        until->as_measure(Dimension::kTime, when.at_s + kShortestChangeS, duration_s) - when.at_s;
  }
  if (const Node* hold = change.find("for")) {
    when.hold_s = hold->as_measure(Dimension::kTime, kShortestChangeS, duration_s);
  }
  if (const Node* every = change.find("every")) {
    if (when.hold_s == 0) every->fail("a change that repeats must end; add for = \"1s\"");
    when.every_s = every->as_measure(Dimension::kTime, when.ramp_s + when.hold_s + kShortestChangeS,
                                     limits::kLongestDurationS);
    if (2 * duration_s / when.every_s > limits::kStepsPerLink) {
      every->fail(fmt::format("this makes more than {} steps", limits::kStepsPerLink));
    }
  }
  return when;
}

void apply_change(Field field, double value, const Schedule& when, double duration_s,
                  Timeline& timeline) {
  const double before = timeline.get(field, when.at_s);
  for (int round = 0; round == 0 || when.every_s > 0; ++round) {
    const double at_s = when.at_s + round * when.every_s;
    if (at_s >= duration_s) break;
    timeline.ramp(field, at_s, at_s + when.ramp_s, value);
    if (when.hold_s > 0) timeline.set(field, at_s + when.ramp_s + when.hold_s, before);
  }
}

void read_change(const Node& change, const LinkContext& context, Timeline& timeline) {
  change.allow_only({"at", "until", "for", "every", "rate", "delay", "rtt", "jitter", "loss",
                     "loss_burst", "buffer", "link"});
  const Schedule when = read_schedule(change, context.duration_s);
  Values values = read_values(change, context);
  if (const Node* buffer = change.find("buffer")) {
    const auto after = [&](Field field) {
      return values.contains(field) ? values.at(field) : timeline.get(field, when.at_s);
    };
    values[Field::kBuffer] =
        read_buffer(*buffer, after(Field::kRate), 2 * after(Field::kDelay) + context.other_rtt_s);
  }
  if (values.empty()) change.fail("nothing changes; add rate, delay, loss or link = \"down\"");

  for (const auto& [field, value] : values) {
    if (when.at_s + kShortestChangeS / 2 < timeline.settled_at(field)) {
      change.fail(
          fmt::format("an earlier change sets the same thing until {}; list changes in order of "
                      "time, without overlap",
                      format_quantity({timeline.settled_at(field), Dimension::kTime})));
    }
    apply_change(field, value, when, context.duration_s, timeline);
  }
}

void check_possible(const Node& table, const Shape& shape) {
  if (shape.jitter_s > shape.delay_s) {
    table.fail(fmt::format("a jitter of {} exceeds the one-way delay of {}; lower it",
                           format_quantity({shape.jitter_s, Dimension::kTime}),
                           format_quantity({shape.delay_s, Dimension::kTime})));
  }
  // At least one packet passes between two bursts.
  if (shape.loss_burst > 1 && shape.loss < 1 &&
      shape.loss > shape.loss_burst / (shape.loss_burst + 1)) {
    table.fail(fmt::format("bursts of {} packets cannot add up to a loss of {}; raise loss_burst",
                           shape.loss_burst, format_quantity({shape.loss, Dimension::kFraction})));
  }
}

// With a course, the mean.
double read_first_rate(const Node& table, const std::optional<Course>& course,
                       const LinkContext& context) {
  const bool has_rate = table.find("rate") != nullptr;
  if (course && course->recording) {
    if (has_rate) table.find("mahimahi")->fail("a trace sets the rate; remove rate");
    return course->recording->mean_rate_bps();
  }
  if (!has_rate && !course && context.default_rate_bps) return *context.default_rate_bps;
  return read_rate(table.require("rate", "\"100Mbit\""));
}

Bucket read_bucket(const Node& table, const Link& link) {
  table.allow_only({"size", "peak_rate"});
  Bucket bucket;
  bucket.bytes = std::llround(
      table.require("size", "\"1MB\"")
          .as_measure(Dimension::kSize, 2 * kPacketBytes, limits::kLargestBufferBytes));
  if (const Node* peak = table.find("peak_rate")) {
    bucket.peak_rate_bps = read_rate(*peak);
    if (bucket.peak_rate_bps <= link.peak_rate_bps()) peak->fail("raise it above the link's rate");
  }
  return bucket;
}

void read_queue(const Node& table, Link& link) {
  if (const Node* queue = table.find("queue")) {
    link.fq_codel = queue->as_choice<bool>({{"fifo", false}, {"fq_codel", true}});
    if (link.fq_codel && link.course) queue->fail("a trace or a model has a FIFO queue only");
  }
  if (const Node* bucket = table.find("bucket")) {
    if (link.course) bucket->fail("a trace or a model has no bucket; remove this");
    link.bucket = read_bucket(*bucket, link);
  }
}

// What only a link with a rate of its own can have.
void refuse_without_rate(const Node& table, std::initializer_list<const char*> keys) {
  for (const char* key : keys) {
    if (const Node* found = table.find(key)) found->fail("the link has no rate yet; add one");
  }
}

}  // namespace

std::vector<std::string> with_link_keys(std::vector<std::string> own) {
  own.insert(own.end(), {"rate", "delay", "rtt", "jitter", "loss", "loss_burst", "buffer",
                         "mahimahi", "offset", "model", "seed", "queue", "bucket", "change"});
  return own;
}

std::optional<double> read_delay(const Node& table) {
  const Node* delay = table.find("delay");
  const Node* rtt = table.find("rtt");
  if (delay != nullptr && rtt != nullptr) rtt->fail("give either delay (one way) or rtt");
  if (delay != nullptr) return delay->as_measure(Dimension::kTime, 0, limits::kLongestDelayS);
  if (rtt != nullptr) return rtt->as_measure(Dimension::kTime, 0, 2 * limits::kLongestDelayS) / 2;
  return std::nullopt;
}

double read_rate(const Node& value) {
  return value.as_measure(Dimension::kRate, limits::kLowestRateBps, limits::kHighestRateBps);
}

Link read_link(const Node& table, const LinkContext& context) {
  Timeline timeline;
  for (const auto& [field, value] : read_values(table, context)) timeline.set(field, 0, value);
  const std::optional<Course> course = read_course(table, context.place);
  const double rate_bps = read_first_rate(table, course, context);
  timeline.set(Field::kRate, 0, rate_bps);
  if (rate_bps == 0) refuse_without_rate(table, {"buffer", "queue", "bucket"});

  const double rtt_s = 2 * timeline.get(Field::kDelay, 0) + context.other_rtt_s;
  const Node* buffer = table.find("buffer");
  timeline.set(
      Field::kBuffer, 0,
      buffer == nullptr ? bytes_in(rtt_s, rate_bps) : read_buffer(*buffer, rate_bps, rtt_s));

  for (const Node& change : table.items("change")) {
    read_change(change, context, timeline);
    if (rate_bps == 0) refuse_without_rate(change, {"rate", "buffer"});
    const Node* rate = change.find("rate");
    if (course && rate != nullptr) rate->fail("a trace or a model sets the rate; remove this");
  }

  Link link = timeline.to_link(context.duration_s);
  link.course = course;
  read_queue(table, link);
  if (link.steps.size() > limits::kStepsPerLink) {
    table.fail(fmt::format("its changes make more than {} steps", limits::kStepsPerLink));
  }
  check_possible(table, link.shape);
  for (const Step& step : link.steps) check_possible(table, step.shape);
  return link;
}

}  // namespace cbbr
