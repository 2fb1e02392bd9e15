// SPDX-License-Identifier: GPL-2.0
#include "plan/run.h"

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>
#include <optional>
#include <stdexcept>
#include <utility>

template <typename T>
struct nlohmann::adl_serializer<std::optional<T>> {
  static void to_json(json& out, const std::optional<T>& value) {
    out = value ? json(*value) : json(nullptr);
  }
  static void from_json(const json& in, std::optional<T>& value) {
    value = in.is_null() ? std::nullopt : std::optional<T>(in.get<T>());
  }
};

// As text, a character for each millisecond as a rule: a list would take a line for each. A count
// is written five bits at a time, lowest first; the sixth says that more follow.
template <>
struct nlohmann::adl_serializer<cbbr::Opportunities> {
  static constexpr std::string_view kDigits =
      "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ+-";
  static constexpr unsigned kBase = 32;

  static void to_json(json& out, const cbbr::Opportunities& counts) {
    std::string text;
    for (unsigned count : counts) {
      for (; count >= kBase; count /= kBase) text += kDigits[kBase + count % kBase];
      text += kDigits[count];
    }
    out = text;
  }

  static void from_json(const json& in, cbbr::Opportunities& counts) {
    unsigned count = 0;
    unsigned weight = 1;
    for (const char character : in.get_ref<const std::string&>()) {
      const std::size_t digit = kDigits.find(character);
      if (digit == std::string_view::npos) throw std::runtime_error("not a run: a damaged trace");
      count += weight * (digit % kBase);
      weight = digit < kBase ? 1 : weight * kBase;
      if (digit < kBase) counts.push_back(std::exchange(count, 0));
    }
  }
};

namespace cbbr {
namespace {

constexpr std::array kWorkloadNames = {"bulk", "transfer", "messages", "objects"};
constexpr std::array kDirectionNames = {"upload", "download"};
constexpr std::array kSelectionNames = {"sysctl", "before_connect", "after_connect", "listener"};

// NLOHMANN_JSON_SERIALIZE_ENUM would read an unknown name as the first one.
template <typename Enum, typename Names>
void read_enum(const nlohmann::json& in, const Names& names, Enum& value) {
  const auto found = std::ranges::find(names, in.get<std::string>());
  if (found == names.end()) throw std::runtime_error("not a run: unknown value " + in.dump());
  value = static_cast<Enum>(found - names.begin());
}

}  // namespace

#define CBBR_JSON_ENUM(Enum, names)                                             \
  void to_json(nlohmann::json& out, Enum value) {                               \
    out = (names).at(static_cast<std::size_t>(value));                          \
  }                                                                             \
  void from_json(const nlohmann::json& in, std::type_identity_t<Enum>& value) { \
    read_enum(in, names, value);                                                \
  }

// An optional field is left out while it has its default. So a run that does without it keeps its
// id, and one that was saved before the field existed still opens.
#define CBBR_JSON_FIELDS(...) __VA_ARGS__
#define CBBR_JSON_EACH(action, ...) NLOHMANN_JSON_EXPAND(NLOHMANN_JSON_PASTE(action, __VA_ARGS__))
#define CBBR_JSON_PUT(field) out[#field] = value.field;
#define CBBR_JSON_GET(field) in.at(#field).get_to(value.field);
#define CBBR_JSON_PUT_IF_SET(field) \
  if (value.field != decltype(value.field){}) out[#field] = value.field;
#define CBBR_JSON_GET_IF_SET(field) \
  if (in.contains(#field)) CBBR_JSON_GET(field)
#define CBBR_JSON_STRUCT(Struct, required, optional)                              \
  void to_json(nlohmann::json& out, const Struct& value) {                        \
    CBBR_JSON_EACH(CBBR_JSON_PUT, CBBR_JSON_FIELDS required)                      \
    CBBR_JSON_EACH(CBBR_JSON_PUT_IF_SET, CBBR_JSON_FIELDS optional)               \
  }                                                                               \
  void from_json(const nlohmann::json& in, std::type_identity_t<Struct>& value) { \
    CBBR_JSON_EACH(CBBR_JSON_GET, CBBR_JSON_FIELDS required)                      \
    CBBR_JSON_EACH(CBBR_JSON_GET_IF_SET, CBBR_JSON_FIELDS optional)               \
  }

CBBR_JSON_ENUM(WorkloadKind, kWorkloadNames)
CBBR_JSON_ENUM(Direction, kDirectionNames)
CBBR_JSON_ENUM(CcSelection, kSelectionNames)

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Shape, rate_bps, delay_s, jitter_s, loss, loss_burst,
                                   buffer_bytes, up)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Step, at_s, shape)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Bucket, bytes, peak_rate_bps)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Reordering, share, delay_s)
CBBR_JSON_STRUCT(Link, (shape, steps), (opportunities, fq_codel, bucket, batch_s, reordering))
CBBR_JSON_STRUCT(Policer, (rate_bps, burst_bytes), (start_s))
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(BackgroundFlow, cc, start_s, stop_s)
CBBR_JSON_STRUCT(Path, (link, bottleneck, policer, backup, background), (back, back_background))
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Bottleneck, name, link)
CBBR_JSON_STRUCT(Workload, (kind, size_bytes, rate_bps, slow_until_s, connections),
                 (stagger_s, read_every_s, count, pause_s, keep_connection, request_bytes))
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Setup, duration_s, warmup_s, paths, bottlenecks, workload,
                                   direction, ip_version, first_path, cc_selection, unprivileged,
                                   fq, trace, send_buffer_bytes, receive_buffer_bytes)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Parameter, name, text, value)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ModuleParameter, module, name, value)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Variant, name, cc, scheduler, tcp_path, paths, module_parameters,
                                   background_cc)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Run, id, case_name, parameters, variant, seed, setup,
                                   reference_for)

std::string run_to_json(const Run& run) { return nlohmann::json(run).dump(); }

Run run_from_json(std::string_view json) {
  try {
    return nlohmann::json::parse(json).get<Run>();
  } catch (const nlohmann::json::exception& error) {
    throw std::runtime_error(std::string("not a run: ") + error.what());
  }
}

}  // namespace cbbr
