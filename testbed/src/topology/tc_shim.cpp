// SPDX-License-Identifier: GPL-2.0
// Preloaded into tc. Debian 13's gives netem's delay and jitter only in attributes that came with
// Linux 4.15, so MPTCP v0.94 would silently run without them. This fills in the old fields too.

#include <libmnl/libmnl.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace {

constexpr std::uint64_t kNanosecondsPerTick = 64;

int copy_time(const nlattr* attribute, void* netem) {
  const auto ticks = [&] {
    return static_cast<std::uint32_t>(
        std::min<std::uint64_t>(mnl_attr_get_u64(attribute) / kNanosecondsPerTick, UINT32_MAX));
  };
  auto& old_fields = *static_cast<tc_netem_qopt*>(netem);
  if (mnl_attr_get_type(attribute) == TCA_NETEM_LATENCY64) old_fields.latency = ticks();
  if (mnl_attr_get_type(attribute) == TCA_NETEM_JITTER64) old_fields.jitter = ticks();
  return MNL_CB_OK;
}

// tc names the kind before its options, which for netem are a structure and then attributes.
int visit_qdisc(const nlattr* attribute, void* /*unused*/) {
  if (mnl_attr_get_type(attribute) == TCA_KIND &&
      std::strcmp(mnl_attr_get_str(attribute), "netem") != 0) {
    return MNL_CB_STOP;
  }
  const size_t size = mnl_attr_get_payload_len(attribute);
  if (mnl_attr_get_type(attribute) == TCA_OPTIONS && size > sizeof(tc_netem_qopt)) {
    auto* netem = static_cast<tc_netem_qopt*>(mnl_attr_get_payload(attribute));
    mnl_attr_parse_payload(netem + 1, size - sizeof *netem, copy_time, netem);
  }
  return MNL_CB_OK;
}

}  // namespace

// The assembler name keeps this apart from the C library's declaration of the same function.
#pragma GCC visibility push(default)
ssize_t shim_sendmsg(int socket, const msghdr* message, int flags) __asm__("sendmsg");
#pragma GCC visibility pop

ssize_t shim_sendmsg(int socket, const msghdr* message, int flags) {
  for (size_t i = 0; i < message->msg_iovlen; ++i) {
    const iovec& part = message->msg_iov[i];
    const auto* request = static_cast<const nlmsghdr*>(part.iov_base);
    if (mnl_nlmsg_ok(request, static_cast<int>(part.iov_len)) &&
        request->nlmsg_type == RTM_NEWQDISC) {
      mnl_attr_parse(request, sizeof(tcmsg), visit_qdisc, nullptr);
    }
  }
  return ::syscall(SYS_sendmsg, socket, message, flags);
}
