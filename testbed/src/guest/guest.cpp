// SPDX-License-Identifier: GPL-2.0
#include "guest/guest.h"

#include "guest/hypervisor.h"
#include "support/error.h"
#include "support/text.h"

namespace cbbr {

namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr size_t kMaxConsoleBytes = size_t{4} << 20;
constexpr size_t kExcerptLines = 25;

// On the machine's own kernel the command has settings to restore.
constexpr auto kGraceWithoutHypervisor = 10s;
// A hypervisor that has our terminal restores its mode on SIGTERM.
constexpr auto kGraceForHypervisor = 1s;

// The calls that init.sh makes for this boot.
std::string job_script(Hypervisor hypervisor, const GuestOptions& options, const fs::path& status) {
  std::string script = fmt::format("prepare {}\n", hypervisor_name(hypervisor));
  for (size_t i = 0; i < options.writable.size(); ++i) {
    script += shell_command({"share", share_tag(i), options.writable[i].string()}) + "\n";
  }
  Command run = {"run", status.string(), fs::current_path().string()};
  run.insert(run.end(), options.command.begin(), options.command.end());
  return script + shell_command(run) + "\n";
}

Process start(const Machine& machine, GuestOptions options, const fs::path& folder, int output) {
  SpawnOptions spawn = {.output = output, .errors = output};
  if (options.interactive) {
    spawn = {.input = STDIN_FILENO, .output = STDOUT_FILENO, .errors = STDERR_FILENO};
    spawn.foreground = true;
  }
  if (machine.hypervisor == Hypervisor::kNone) return Process(options.command, spawn);

  options.writable.push_back(folder);
  for (fs::path& shared : options.writable) shared = fs::canonical(shared);
  fs::create_directories(folder / "job/boot");
  fs::permissions(folder / "job/boot", static_cast<fs::perms>(0755));
  write_file(folder / "job/boot/job",
             job_script(machine.hypervisor, options, options.writable.back() / "status"));
  // The kernel unpacks archives that follow one another.
  write_file(folder / kInitramfsName, machine.boot_archive + archive_folder(folder / "job"));

  spawn.directory = folder;
  spawn.environment = hypervisor_environment(machine, options, folder);
  return Process(hypervisor_command(machine, options), spawn);
}

}  // namespace

Guest::Guest(const Machine& machine, const GuestOptions& options)
    : hypervisor_(machine.hypervisor),
      lines_(output_.reader.get()),
      process_(start(machine, options, folder_.path(), output_.writer.get())),
      stopwatch_(process_.pid()) {
  if (!options.interactive) output_.writer.reset();
}

Guest::~Guest() {
  process_.stop(hypervisor_ == Hypervisor::kNone ? kGraceWithoutHypervisor : kGraceForHypervisor);
}

std::optional<std::string> Guest::read_line(std::chrono::milliseconds timeout) {
  const bool had_stopped = process_.poll().has_value();
  std::optional<std::string> line = lines_.next(had_stopped ? 0ms : timeout);
  if (!line) {
    drained_ = had_stopped;
    if (lines_.ended()) process_.wait_for(timeout);
    return std::nullopt;
  }
  console_ += *line + "\n";
  if (console_.size() > kMaxConsoleBytes) {
    console_.replace(kMaxConsoleBytes / 4, kMaxConsoleBytes / 2, "\n[...]\n");
  }
  return line;
}

std::optional<int> Guest::exit_status() {
  if (hypervisor_ == Hypervisor::kNone) return process_.poll();
  const fs::path file = folder_.path() / "status";
  if (!fs::exists(file) || fs::is_empty(file)) return std::nullopt;
  return std::stoi(read_file(file));
}

std::string console_excerpt(const std::string& console) {
  const std::vector<std::string> lines = split_lines(console);
  std::string excerpt;
  for (size_t i = lines.size() - std::min(lines.size(), kExcerptLines); i < lines.size(); ++i) {
    excerpt += "\n  | " + lines[i];
  }
  return excerpt;
}

}  // namespace cbbr
