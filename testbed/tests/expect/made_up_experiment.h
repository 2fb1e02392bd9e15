// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <functional>
#include <map>

#include "../scenario/samples.h"
#include "expect/judge.h"
#include "plan/plan.h"

namespace cbbr::samples {

using Goodput = std::function<double(const Run&)>;

// A steady flow that sends a quarter on path 1 and the rest on path 2.
inline Measurement steady(double mbit) {
  const auto series = [&](double share) {
    return Series(300, share * mbit * 1e6 / 8 * kBinSeconds);
  };
  Measurement measurement;
  measurement.warmup_s = 5;
  measurement.duration_s = 30;
  measurement.paths.resize(2);
  Flow& flow = measurement.flows.emplace_back();
  flow.delivered_bytes = series(1);
  flow.paths.resize(2);
  flow.paths[0].wire_bytes = series(0.25);
  flow.paths[1].wire_bytes = series(0.75);
  flow.paths[1].path = 1;
  return measurement;
}

inline double usual_goodput(const Run& run) {
  const std::map<std::string, double> mbit = {
      {"cbbr+arp", 18}, {"lia", 6}, {"tcp-bbr-path1", 10}, {"tcp-bbr-path2", 20}};
  return mbit.at(run.variant.name);
}

// Two paths, two variants and three seeds, with made-up results.
struct Experiment {
  explicit Experiment(const std::string& expect, Goodput goodput_of = usual_goodput,
                      const std::string& rates = "['20Mbit']")
      : scenario(parse_scenario(
            "duration = '30s'\nrepeats = 3\ngrid.rate = " + rates +
                "\npath = [{ rate = '10Mbit', rtt = '9ms' }, { rate = '$rate', rtt = '9ms' }]\n"
                "variant = [{ cc = 'cbbr', scheduler = 'arp' }, { cc = 'lia' }]\n[[expect]]\n" +
                expect,
            "s.toml")),
        goodput(std::move(goodput_of)) {
    results.kernel = "6.12.1";
    add(plan_runs(scenario));
  }

  void add(const std::vector<Run>& runs) {
    for (const Run& run : runs) {
      RunResult& result = results.runs.emplace_back();
      result.id = run.id;
      result.variant = run.variant.name;
      result.measurement = steady(goodput(run));
    }
  }

  void set_status(const std::string& variant, RunStatus status) {
    for (RunResult& run : results.runs) {
      if (run.variant == variant) run.status = status;
    }
  }

  [[nodiscard]] std::vector<CheckResult> checks() const { return judge(scenario, results); }
  [[nodiscard]] CheckResult verdict() const { return checks().at(0); }

  Scenario scenario;
  Goodput goodput;
  Results results;
};

}  // namespace cbbr::samples
