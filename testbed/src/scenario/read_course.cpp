// SPDX-License-Identifier: GPL-2.0
#include "scenario/read_course.h"

#include <fmt/format.h>

#include <map>
#include <tuple>

#include "scenario/input_file.h"
#include "scenario/limits.h"
#include "scenario/mahimahi.h"
#include "scenario/scenario.h"
#include "scenario/stable_hash.h"
#include "scenario/text.h"

namespace cbbr {
namespace {

namespace fs = std::filesystem;

constexpr double kLargestOffsetS = 1e6;

// All the cases of a sweep share one copy.
std::shared_ptr<const MahimahiTrace> load_trace(const Node& name) {
  using Version = std::tuple<fs::path, fs::file_time_type, std::uintmax_t>;
  thread_local std::map<Version, std::weak_ptr<const MahimahiTrace>> loaded;

  const fs::path file = name.file().parent_path() / name.as_text();
  std::error_code error;
  if (!fs::is_regular_file(file, error)) {
    name.fail(fmt::format("there is no file '{}'; traces are looked for beside the scenario",
                          file.string()));
  }
  auto& known = loaded[{file, fs::last_write_time(file, error), fs::file_size(file, error)}];
  if (auto trace = known.lock()) return trace;
  try {
    auto trace =
        std::make_shared<const MahimahiTrace>(read_input(file, limits::kTraceBytes), file.string());
    known = trace;
    return trace;
  } catch (const ScenarioError& refusal) {
    name.fail(refusal.what());
  }
}

std::optional<double> read_offset(const Node& offset) {
  if (lowercase(trim_spaces(offset.as_text())) == "random") return std::nullopt;
  if (!try_parse_quantity(offset.as_text())) {
    offset.fail(
        fmt::format(R"('{}' is no offset; write a time such as "30s", or "random")", offset.text));
  }
  return offset.as_measure(Dimension::kTime, 0, kLargestOffsetS);
}

}  // namespace

std::optional<Course> read_course(const Node& table, std::string_view place) {
  const Node* trace = table.find("mahimahi");
  const Node* model = table.find("model");
  const Node* offset = table.find("offset");
  const Node* seed = table.find("seed");
  if (trace != nullptr && model != nullptr) model->fail("give either a model or a trace");
  if (trace == nullptr && offset != nullptr) offset->fail("only a trace has one; add mahimahi");

  Course course;
  if (trace != nullptr) course.recording = load_trace(*trace);
  if (offset != nullptr) course.offset_s = read_offset(*offset);
  if (model != nullptr) {
    course.model = model->as_choice<LinkModel>(
        {{"cellular", LinkModel::kCellular}, {"starlink", LinkModel::kStarlink}});
  }
  if (model != nullptr || !course.offset_s) {
    course.salt = stable_hash(
        fmt::format("{}/{}", place, seed == nullptr ? 0 : seed->as_integer(0, limits::kSeed)));
  } else if (seed != nullptr) {
    seed->fail(
        "this picks a model's course or a trace's random offset, and the link has neither; the "
        "runs' seed goes above the first table");
  }
  return trace != nullptr || model != nullptr ? std::optional(course) : std::nullopt;
}

}  // namespace cbbr
