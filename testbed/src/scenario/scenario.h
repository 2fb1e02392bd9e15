// SPDX-License-Identifier: GPL-2.0
// A scenario file as a value: cases to run, variants to compare in each, and what to expect.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "scenario/check.h"
#include "scenario/setup.h"

namespace cbbr {

// Reads "FILE:LINE: what is wrong; what to write instead".
class ScenarioError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// One coordinate of a grid or of a sample.
struct Parameter {
  std::string name;             // "loss"
  std::string text;             // "0.1%"
  std::optional<double> value;  // 0.001: in bit/s, seconds, bytes or a fraction, if it is a number.

  bool operator==(const Parameter&) const = default;
};

// One point of the experiment: a [[case]] at one point of its grid or sample.
struct Case {
  std::string name;   // Unique, for people: "lossy loss=1%". "default" if the file has just one.
  std::string group;  // The name of its [[case]], or empty.
  std::vector<Parameter> parameters;
  Setup setup;
  std::vector<std::string> variants;  // Those to run here; empty means all.

  [[nodiscard]] bool runs(std::string_view variant) const;
};

// Written to /sys/module/MODULE/parameters/NAME for one run. All three are plain words.
struct ModuleParameter {
  std::string module;  // "mptcp_arp"
  std::string name;
  std::string value;

  bool operator==(const ModuleParameter&) const = default;
};

// The variant of a reference run is called this, and the number of its path.
inline constexpr std::string_view kReferencePrefix = "tcp-bbr-path";

// What carries the workload.
struct Variant {
  std::string name;  // Unique: "cbbr+arp".
  std::string cc;
  std::string scheduler;        // "default" (also for minrtt), "roundrobin", "redundant", "arp"...
  std::optional<int> tcp_path;  // Plain TCP on this path instead of MPTCP; no scheduler then.
  std::vector<int> paths;       // MPTCP uses only these, in rising order; empty means all.
  std::vector<ModuleParameter> module_parameters;
  std::string background_cc;  // If set, the planner gives it to every background flow.

  bool operator==(const Variant&) const = default;
};

// Which cases a check must hold for.
enum class Over : std::uint8_t {
  kEachCase,  // Each on its own, or Expectation::fraction of them.
  kMean,      // The mean of either side over the cases.
};

// How a check sums up the seeds.
enum class Statistic : std::uint8_t {
  kMedian,
  kMean,  // Met or missed only once its interval decides; seeds are added until then.
  kEach,  // It must hold with every seed.
};

inline constexpr int kFewestRepeatsForMean = 3;
inline constexpr int kDefaultMaxRepeats = 30;

// One threshold, and what it is about. The expect stage judges it.
struct Expectation {
  std::string location;  // "FILE:LINE"
  std::string name;      // May be empty.
  std::string text;      // "goodput >= 0.85 F"
  Check check;
  std::vector<std::string> variants;  // Judged for each of these; never empty.
  std::vector<std::string> cases;     // Names of cases; never empty.
  std::string kernel;                 // "v0.94", "mainline", or empty for both.
  std::optional<double> from_s;
  std::optional<double> to_s;
  Over over = Over::kEachCase;
  double fraction = 1;
  Statistic statistic = Statistic::kMedian;
  int max_repeats = 0;    // Seeds are added up to this many in all; 0 for a median.
  std::string known_gap;  // If set, a miss is reported under this name and does not fail.
};

struct Scenario {
  std::string name;  // The file's stem, unless it gives one.
  std::string description;
  std::string text;  // The file, as UTF-8.
  std::vector<Case> cases;
  std::vector<Variant> variants;
  std::vector<std::uint32_t> seeds;  // Consecutive; never empty.
  bool reference = false;  // Run plain TCP BBR on each path even if no check refers to it.
  std::vector<Expectation> expectations;
  bool shortened = false;  // This is its short form.
};

// A scenario that has no short form is the same in both.
enum class Form : std::uint8_t { kWhole, kShort };

// The timed steps of all its links.
std::size_t count_steps(const Setup& setup);

// Both throw ScenarioError. `file` names the text in errors, and traces and a base are found beside
// it. A base is also looked for in `shipped`, the folder of the shipped scenarios.
Scenario load_scenario(const std::filesystem::path& file, const std::filesystem::path& shipped = {},
                       Form form = Form::kWhole);
Scenario parse_scenario(std::string_view bytes, const std::filesystem::path& file,
                        const std::filesystem::path& shipped = {}, Form form = Form::kWhole);

}  // namespace cbbr
