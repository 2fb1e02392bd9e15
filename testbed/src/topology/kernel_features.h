// SPDX-License-Identifier: GPL-2.0
#pragma once

#include "scenario/setup.h"
#include "topology/network.h"

namespace cbbr {

// Throws Error if the kernel lacks a qdisc that every run needs.
void require_basic_qdiscs(Network& network);

// Throws VariantUnavailable if it lacks one that this run needs.
void require_qdiscs(Network& network, const Setup& setup);

// Whether fq can send each packet at the time that its sender chose.
bool has_timed_departures(Network& network);

}  // namespace cbbr
