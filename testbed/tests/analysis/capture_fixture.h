// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <optional>
#include <string>

#include "analysis/analyze.h"
#include "support/files.h"
#include "synthetic_capture.h"

namespace cbbr::test {

// NaN for a metric without a value, so that any comparison with it fails.
inline double metric(const Measurement& measurement, const MetricQuery& query) {
  return evaluate_metric(measurement, query).value_or(NAN);
}

// A test writes packets with connect(), and then reads the results of analyze().
class CaptureTest : public testing::Test {
 protected:
  CaptureTest() {
    input_.captures = {{file()}};
    input_.zero_unix_ns = kZeroUnixNs;
  }

  std::filesystem::path file() const { return folder_.path() / "a capture.pcap"; }

  void use_format(CaptureFormat format) { writer_ = CaptureWriter(file(), format); }

  // The handshakes are over by 0.1 s.
  SyntheticConnection connect(size_t subflows, ConnectionSpec spec = {}) {
    SyntheticConnection connection(writer(), spec);
    for (size_t i = 0; i < subflows; ++i) connection.open_subflow(handshakes_++ * 0.01);
    return connection;
  }

  CaptureWriter& writer() {
    if (!writer_) writer_.emplace(file());
    return *writer_;
  }

  const Measurement& analyze() {
    writer().close();
    return measured_ = analyze_captures(input_);
  }

  double value(const std::string& name, std::optional<size_t> path = {}) const {
    return metric(measured_, {name, path});
  }

  TempDir folder_;
  AnalysisInput input_;
  Measurement measured_;

 private:
  std::optional<CaptureWriter> writer_;
  int handshakes_ = 0;
};

}  // namespace cbbr::test
