// SPDX-License-Identifier: GPL-2.0
#pragma once

#include "torture/load.h"
#include "torture/sockets.h"

namespace cbbr::torture {

// One connection that a trial drives step by step, to bring about a particular moment.
class Upload {
 public:
  // Connects. The server accepts when it first has to read.
  Upload(Context& context, const Rig& rig, int receive_buffer = 0);

  void disable_nagle();
  // Writes what the socket takes now; expect_arrival() writes the rest.
  void write(std::uint64_t bytes);
  // Throws Error unless all that was written arrives intact, with no long pause.
  void expect_arrival();
  // Shuts the client down; the server must then see the end of the stream.
  void expect_end();
  // Sends a little, and returns when the other subflows have joined and all is quiet.
  void settle();

 private:
  void flush();
  // False at the end of the stream.
  bool receive();

  Progress& progress_;
  Pattern pattern_;
  Listener listener_;
  UniqueFd client_;
  UniqueFd server_;
  std::vector<char> buffer_;
  std::uint64_t written_ = 0;
  std::uint64_t sent_ = 0;
  std::uint64_t received_ = 0;
};

}  // namespace cbbr::torture
