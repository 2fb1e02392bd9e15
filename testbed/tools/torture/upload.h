// SPDX-License-Identifier: GPL-2.0
#pragma once

#include "torture/load.h"
#include "torture/sockets.h"

namespace cbbr::torture {

struct UploadOptions {
  int receive_buffer = 0;
  std::string cc = {};  // By default one of the context's.
  // The SYN waits for the first write, and the client chooses this congestion control meanwhile.
  std::string cc_before_deferred_syn = {};
};

// One connection that a trial drives step by step, to bring about a particular moment.
class Upload {
 public:
  static constexpr std::uint32_t kSettlingBytes = 3000;

  // Connects. The server accepts when it first has to read.
  Upload(Context& context, const Rig& rig, const UploadOptions& options = {});

  void disable_nagle();
  // Only after the server has read something.
  void set_receive_buffer(int bytes);
  // Writes what the socket takes now; expect_arrival() writes the rest.
  void write(std::uint64_t bytes);
  // Throws Error unless all that was written arrives intact, with no long pause.
  void expect_arrival();
  // Sends, and verifies whatever arrives, for this long.
  void carry_on_for(std::chrono::milliseconds time);
  // What the MPTCP socket's own send queue takes.
  std::uint64_t queued_memory() const;
  // The window's gain in 256ths, by TCP_CC_INFO; 0 if the socket shows no bandwidth.
  std::uint32_t reported_cwnd_gain() const;
  void shut_down();
  // Shuts the client down, unless it is; the server must then see the end of the stream.
  void expect_end();
  // Sends kSettlingBytes, and returns when the other subflows have joined and all is quiet.
  void settle();

 private:
  void flush();
  // False at the end of the stream.
  bool receive();
  void verify(std::span<const char> bytes);

  Progress& progress_;
  Pattern pattern_;
  Listener listener_;
  UniqueFd client_;
  UniqueFd server_;
  std::vector<char> buffer_;
  std::uint64_t written_ = 0;
  std::uint64_t sent_ = 0;
  std::uint64_t received_ = 0;
  bool is_shut_down_ = false;
};

}  // namespace cbbr::torture
