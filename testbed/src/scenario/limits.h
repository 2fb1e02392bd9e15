// SPDX-License-Identifier: GPL-2.0
// The limits that docs/scenarios.md states.
#pragma once

#include <cstddef>

namespace cbbr::limits {

inline constexpr std::size_t kScenarioBytes = std::size_t{256} << 10;
inline constexpr std::size_t kTraceBytes = std::size_t{64} << 20;
inline constexpr int kCases = 2000;
inline constexpr int kVariants = 32;
inline constexpr int kRepeats = 100;
inline constexpr int kSeed = 1'000'000'000;
inline constexpr std::size_t kRuns = 50'000;
inline constexpr std::size_t kStepsPerLink = 40'000;
inline constexpr std::size_t kStepsInAll = 2'000'000;
inline constexpr double kStepsPerTraceS = 10;  // What a trace or a model counts as.
inline constexpr int kBackgroundFlowsPerPath = 16;
inline constexpr int kConnections = 64;
inline constexpr int kObjects = 1'000'000;

inline constexpr double kShortestDurationS = 1;
inline constexpr double kLongestDurationS = 3600;
inline constexpr double kLowestRateBps = 1e4;
inline constexpr double kHighestRateBps = 1e10;
inline constexpr double kLongestDelayS = 10;
inline constexpr double kLargestBufferBytes = 1e9;
inline constexpr double kLargestTransferBytes = 1e10;

}  // namespace cbbr::limits
