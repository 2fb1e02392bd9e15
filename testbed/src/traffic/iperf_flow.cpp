// SPDX-License-Identifier: GPL-2.0
#include "traffic/iperf_flow.h"

#include <cmath>

#include "support/error.h"

namespace cbbr {

std::string_view iperf_shim();

namespace {

// iperf3 gives up on a silent connection after two minutes; a scenario may ask for more.
constexpr const char* kPatience = "--rcv-timeout=86400000";

class IperfFlow : public RunningFlow {
 public:
  IperfFlow(const FlowContext& context, const FlowPlan& plan) : name_(plan.name) {
    const Setup& setup = context.setup;
    client_receives_ = sender_of(setup, plan) == Node::kServer;
    const std::string server = server_address(setup.ip_version);
    server_ =
        start(context, plan, Node::kServer, {"--server", "--one-off", "--bind", server, kPatience});

    const double seconds = std::max(1.0, std::ceil(plan.stop_s - plan.start_s));
    Command client = {"--client", server, fmt::format("--time={:.0f}", seconds), "--length=256K",
                      "--repeating-payload"};
    if (client_receives_) client.insert(client.end(), {"--reverse", kPatience});
    client_ = start(context, plan, Node::kClient, client);
  }

  FlowReport report() override {
    if (!finished()) fail("{}: iperf3 did not finish", name_);
    FlowReport report;
    report.iperf3_json = receiver().output();
    return report;
  }

 private:
  static std::unique_ptr<Endpoint> start(const FlowContext& context, const FlowPlan& plan,
                                         Node host, const Command& arguments) {
    Command command = {"iperf3", "--json", fmt::format("-{}", context.setup.ip_version),
                       fmt::format("--port={}", plan.port)};
    command.insert(command.end(), arguments.begin(), arguments.end());
    SpawnOptions options = context.spawn_options(plan);
    options.directory = context.iperf_shim.parent_path();
    // Relative, as LD_PRELOAD cannot hold a space.
    options.environment = {"LD_PRELOAD=./" + context.iperf_shim.filename().string(), "TMPDIR=/tmp"};
    const NetNamespace::Visit visit(context.network.node(host));
    return std::make_unique<Endpoint>(
        fmt::format("{}, iperf3 {}", plan.name, node_name(host)), command,
        socket_policy(context.setup, plan, host, context.stack), options);
  }

  std::string name_;
};

}  // namespace

std::unique_ptr<RunningFlow> prepare_iperf_flow(const FlowContext& context, const FlowPlan& plan) {
  return std::make_unique<IperfFlow>(context, plan);
}

IperfShim::IperfShim() {
  write_file(file(), iperf_shim());
  for (const std::filesystem::path& path : {folder_.path(), file()}) {
    std::filesystem::permissions(path, static_cast<std::filesystem::perms>(0755));
  }
}

}  // namespace cbbr
