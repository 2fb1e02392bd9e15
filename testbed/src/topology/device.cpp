// SPDX-License-Identifier: GPL-2.0
#include "topology/device.h"

#include <linux/ethtool.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <sys/ioctl.h>

#include <cstring>

#include "support/error.h"
#include "support/netlink.h"

namespace cbbr {

namespace {

// TCA_NETEM_PRNG_SEED, which Debian 12's headers predate.
constexpr std::uint16_t kNetemSeedAttribute = 14;

void set_offload(const std::string& device, std::uint32_t command, bool enabled) {
  ethtool_value value = {.cmd = command, .data = enabled ? 1U : 0U};
  ifreq request = {};
  device.copy(request.ifr_name, IFNAMSIZ - 1);
  request.ifr_data = reinterpret_cast<char*>(&value);
  const UniqueFd socket(::socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  if (::ioctl(socket.get(), SIOCETHTOOL, &request) != 0) {
    fail_errno("cannot set the offloads of {}", device);
  }
}

}  // namespace

int device_index(const std::string& device) {
  const unsigned index = ::if_nametoindex(device.c_str());
  if (index == 0) fail_errno("cannot find the device {}", device);
  return static_cast<int>(index);
}

void set_device_flags(const std::string& device, unsigned flags, unsigned mask) {
  NetlinkRequest request(NETLINK_ROUTE, RTM_SETLINK, 0);
  auto& link = request.add_header<ifinfomsg>();
  link.ifi_index = device_index(device);
  link.ifi_flags = flags;
  link.ifi_change = mask;
  request.send("cannot set the flags of " + device);
}

void set_segmentation_offload(const std::string& device, bool enabled) {
  set_offload(device, ETHTOOL_STSO, enabled);
}

void set_checksum_offload(const std::string& device, bool enabled) {
  set_offload(device, ETHTOOL_STXCSUM, enabled);
}

void add_seeded_netem(const std::string& device, std::uint64_t seed) {
  // netem's options are a structure followed by attributes, without a nest of their own.
  struct [[gnu::packed]] Options {
    tc_netem_qopt basics;
    nlattr seed_header;
    std::uint64_t seed;
  };
  const Options options = {{}, {sizeof(nlattr) + sizeof seed, kNetemSeedAttribute}, seed};

  NetlinkRequest request(NETLINK_ROUTE, RTM_NEWQDISC, NLM_F_CREATE | NLM_F_EXCL);
  auto& qdisc = request.add_header<tcmsg>();
  qdisc.tcm_ifindex = device_index(device);
  qdisc.tcm_parent = TC_H_ROOT;
  mnl_attr_put_strz(request.message(), TCA_KIND, "netem");
  mnl_attr_put(request.message(), TCA_OPTIONS, sizeof options, &options);
  request.send("cannot add netem (CONFIG_NET_SCH_NETEM) to " + device);
}

bool root_netem_has_delay(const std::string& device) {
  NetlinkRequest request(NETLINK_ROUTE, RTM_GETQDISC, NLM_F_ECHO);
  auto& qdisc = request.add_header<tcmsg>();
  qdisc.tcm_ifindex = device_index(device);
  qdisc.tcm_parent = TC_H_ROOT;
  const mnl_attr_cb_t read_options = [](const nlattr* attribute, void* options) {
    if (mnl_attr_get_type(attribute) == TCA_OPTIONS) {
      std::memcpy(options, mnl_attr_get_payload(attribute), sizeof(tc_netem_qopt));
    }
    return MNL_CB_OK;
  };
  tc_netem_qopt options = {};
  request.send("cannot read the netem of " + device, [&](const nlmsghdr& reply) {
    mnl_attr_parse(&reply, sizeof(tcmsg), read_options, &options);
  });
  return options.latency > 0;
}

QdiscWaker::QdiscWaker() : socket_(::socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0)) {
  if (!socket_) fail_errno("cannot open a packet socket (CONFIG_PACKET)");
}

void QdiscWaker::wake(const std::string& device) const {
  ifreq lookup = {};
  device.copy(lookup.ifr_name, IFNAMSIZ - 1);
  if (::ioctl(socket_.get(), SIOCGIFINDEX, &lookup) != 0) fail_errno("cannot find {}", device);
  sockaddr_ll target = {};
  target.sll_family = AF_PACKET;
  target.sll_ifindex = lookup.ifr_ifindex;
  const ethhdr empty_frame = {};
  // A full queue refuses the frame, but wakes all the same.
  ::sendto(socket_.get(), &empty_frame, sizeof empty_frame, MSG_DONTWAIT,
           reinterpret_cast<const sockaddr*>(&target), sizeof target);
}

}  // namespace cbbr
