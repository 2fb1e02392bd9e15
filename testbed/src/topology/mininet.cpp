// SPDX-License-Identifier: GPL-2.0
#include "topology/mininet.h"

#include <csignal>

#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace cbbr {

std::string_view mininet_script();

namespace {

Command mininet_command(const Layout& layout) {
  // Debian's own Python, as another one on the PATH would not have Mininet.
  Command command = {"/usr/bin/python3", "-IB", "-Wignore", "-c", std::string(mininet_script())};
  command.push_back("client=" + client_address(layout.ip_version, 0));
  command.emplace_back("router=router");
  command.push_back("server=" + server_address(layout.ip_version));
  for (const Cable& cable : cables_of(layout)) {
    command.push_back(fmt::format("{},{},{},{}", node_name(cable.first_node), cable.first_device,
                                  node_name(cable.second_node), cable.second_device));
  }
  return command;
}

}  // namespace

// The nodes are shells on terminals that Python holds, so they end when it does, however it does.
Mininet::Mininet(const Layout& layout, bool interactive)
    : python_(mininet_command(layout),
              {.input = input_.reader.get(),
               .output = output_.writer.get(),
               .errors = errors_.fd(),
               // Mininet imports distutils, and setuptools' copy of it takes seconds in a guest.
               .environment = {"SETUPTOOLS_USE_DISTUTILS=stdlib"},
               .foreground = interactive}) {
  input_.reader.reset();
  output_.writer.reset();
  const std::optional<std::string> pids = LineReader(output_.reader.get()).next();
  if (!pids) {
    const std::vector<std::string> errors = split_lines(trim(errors_.content()));
    fail(
        "Mininet could not build the network; it needs the package mininet, and a kernel with "
        "CONFIG_NET_NS and CONFIG_VETH: {}",
        errors.empty() ? "it gave no reason" : join(errors, "\n  | "));
  }
  for (const std::string& pid : split_words(*pids)) nodes_.emplace_back(std::stoi(pid));
}

void Mininet::prompt() {
  // At the prompt, Ctrl-C is for the command that is running.
  const auto previous = std::signal(SIGINT, SIG_IGN);
  write_all(input_.writer.get(), "prompt\n");
  python_.wait();
  std::signal(SIGINT, previous);
}

}  // namespace cbbr
