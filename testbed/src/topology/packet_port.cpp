// SPDX-License-Identifier: GPL-2.0
#include "topology/packet_port.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/net_tstamp.h>
#include <sys/mman.h>

#include <atomic>

#include "support/error.h"
#include "topology/device.h"

namespace cbbr {

namespace {

constexpr unsigned kSlotBytes = 2048;
constexpr unsigned kBlockBytes = 32 << 10;
constexpr unsigned kSlots = 8192;
constexpr size_t kRingBytes = size_t{kSlots} * kSlotBytes;
// A frame counts against its socket until it has left the queues and delays that follow.
constexpr int kSendBufferBytes = 1 << 29;

template <typename Value>
void set_option(int socket, int level, int name, const Value& value) {
  if (::setsockopt(socket, level, name, &value, sizeof value) != 0) {
    fail_errno("cannot set up the relay's packet socket");
  }
}

// In User-Mode Linux, a page fault costs far less inside a system call than in the program.
void fault_in(char* empty_ring) {
  const UniqueFd zeroes(::open("/dev/zero", O_RDONLY | O_CLOEXEC));
  if (::read(zeroes.get(), empty_ring, kRingBytes) < 0) fail_errno("cannot read /dev/zero");
}

sockaddr_ll link_address(int protocol, int index) {
  sockaddr_ll address = {};
  address.sll_family = AF_PACKET;
  address.sll_protocol = htons(protocol);
  address.sll_ifindex = index;
  return address;
}

}  // namespace

PacketPort::PacketPort(const std::string& from, const std::string& to, int ip_version, bool timed)
    : socket_(::socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0)),
      protocol_(ip_version == 4 ? ETH_P_IP : ETH_P_IPV6),
      exit_index_(device_index(to)),
      timed_(timed) {
  if (!socket_) fail_errno("cannot open a packet socket (CONFIG_PACKET)");
  set_option(fd(), SOL_SOCKET, SO_SNDBUFFORCE, kSendBufferBytes);
  if (timed) set_option(fd(), SOL_SOCKET, SO_TXTIME, sock_txtime{CLOCK_MONOTONIC, 0});
  set_option(fd(), SOL_PACKET, PACKET_VERSION, int{TPACKET_V2});
  set_option(fd(), SOL_PACKET, PACKET_RX_RING,
             tpacket_req{kBlockBytes, kRingBytes / kBlockBytes, kSlotBytes, kSlots});
  void* ring = ::mmap(nullptr, kRingBytes, PROT_READ | PROT_WRITE, MAP_SHARED, fd(), 0);
  if (ring == MAP_FAILED) fail_errno("cannot map the packets of {}", from);
  ring_ = static_cast<char*>(ring);
  fault_in(ring_);
  const sockaddr_ll entry = link_address(protocol_, device_index(from));
  if (::bind(fd(), reinterpret_cast<const sockaddr*>(&entry), sizeof entry) != 0) {
    fail_errno("cannot take the packets of {}", from);
  }
}

PacketPort::~PacketPort() { ::munmap(ring_, kRingBytes); }

void PacketPort::take(const OnFrame& on_frame) {
  for (;; next_slot_ = (next_slot_ + 1) % kSlots) {
    char* slot = ring_ + next_slot_ * kSlotBytes;
    auto& header = *reinterpret_cast<tpacket2_hdr*>(slot);
    const std::atomic_ref status(header.tp_status);
    if ((status & TP_STATUS_USER) == 0) return;
    if ((status & TP_STATUS_LOSING) != 0) fail("more than {} packets came at once", kSlots);
    if (header.tp_snaplen < header.tp_len) fail("a frame of {} bytes came whole", header.tp_len);
    const char* frame = slot + header.tp_mac;
    on_frame(std::chrono::seconds(header.tp_sec) + std::chrono::nanoseconds(header.tp_nsec),
             Frame(frame, frame + header.tp_len));
    status = TP_STATUS_KERNEL;
  }
}

void PacketPort::send(Frames::iterator first, Frames::iterator last) const {
  struct Envelope {
    iovec content;
    struct {
      std::size_t length = CMSG_LEN(sizeof(std::int64_t));
      int level = SOL_SOCKET;
      int type = SCM_TXTIME;
      std::int64_t time_ns = 0;
    } departure;
  };
  sockaddr_ll exit = link_address(protocol_, exit_index_);
  std::vector<Envelope> envelopes(std::distance(first, last));
  std::vector<mmsghdr> messages;
  for (Envelope& envelope : envelopes) {
    auto& [time, frame] = *first++;
    envelope = {{frame.data(), frame.size()}, {.time_ns = time.count()}};
    messages.push_back({{&exit, sizeof exit, &envelope.content, 1, &envelope.departure,
                         timed_ ? sizeof envelope.departure : 0, 0},
                        0});
  }
  for (size_t done = 0; done < messages.size();) {
    const int sent = ::sendmmsg(fd(), &messages[done], messages.size() - done, 0);
    // The link's own losses: a full queue, or a host whose interface is down.
    if (sent < 0 && errno != ENOBUFS && errno != ENETDOWN) fail_errno("cannot send a packet");
    done += std::max(sent, 1);
  }
}

}  // namespace cbbr
