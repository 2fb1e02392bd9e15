// SPDX-License-Identifier: GPL-2.0
#include "analysis/user_files.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <utility>

#include "analysis/file_arguments.h"
#include "analysis/interface_files.h"
#include "analysis/iperf3.h"
#include "analysis/named_paths.h"
#include "analysis/plain_file.h"
#include "support/error.h"
#include "support/utf8.h"

namespace cbbr {
namespace {

namespace fs = std::filesystem;

using OpenFiles = std::vector<std::shared_ptr<const PlainFile>>;

struct Source {
  FileArgument argument;
  bool is_capture = false;
  std::vector<MeasuredTransfer> transfers = {};  // A capture has one.
  std::string error = {};                        // Of a capture; others may yet complete it.

  bool is_incomplete() const {
    return !error.empty() || !transfers.front().measurement.flags.empty();
  }
};

std::vector<CaptureFile> as_captures(const OpenFiles& files) {
  std::vector<CaptureFile> captures;
  for (const auto& file : files) {
    if (!file->is_capture()) {
      fail("{} is not a pcap or pcapng capture, and only those can be joined with +", file->name());
    }
    captures.push_back({.file = file->path(), .name = file->name()});
  }
  return captures;
}

class SourceReader {
 public:
  explicit SourceReader(AnalysisInput settings) : settings_(std::move(settings)) {}

  Source read(const FileArgument& argument) {
    const OpenFiles files = open(argument);
    Source source{argument, files.size() > 1 || files.front()->is_capture()};
    if (source.is_capture) {
      read_captures(files, source);
    } else {
      source.transfers = read_reports(*files.front());
    }
    for (const auto& file : files) {
      if (!file->warning() || source.transfers.empty()) continue;
      source.transfers.back().measurement.warnings.push_back(*file->warning());
    }
    return source;
  }

  Handshakes handshakes(const Source& source) {
    return find_handshakes(as_captures(open(source.argument)));
  }

 private:
  // Only a pipe's working copy is kept, as those of many compressed files could fill the disk.
  OpenFiles open(const FileArgument& argument) {
    OpenFiles files;
    for (const fs::path& path : argument.files) {
      const auto kept = streams_.find(path);
      files.push_back(kept == streams_.end() ? std::make_shared<PlainFile>(path) : kept->second);
      if (files.back()->came_from_stream()) streams_[path] = files.back();
    }
    return files;
  }

  void read_captures(const OpenFiles& files, Source& source) const {
    AnalysisInput input = settings_;
    input.captures = as_captures(files);
    input.fit_to_largest = true;
    try {
      source.transfers.push_back({0, "", analyze_captures(input)});
    } catch (const Error& error) {
      source.error = error.what();
    }
  }

  std::vector<MeasuredTransfer> read_reports(const PlainFile& file) const {
    std::vector<MeasuredTransfer> transfers =
        read_iperf3(file.path(), file.name(), settings_.warmup_s);
    for (MeasuredTransfer& transfer : transfers) {
      Measurement& measured = transfer.measurement;
      measured.duration_s = std::min(measured.duration_s, settings_.duration_s.value_or(HUGE_VAL));
      if (measured.warmup_s < measured.duration_s) continue;
      measured.warnings.push_back(
          fmt::format("{}: the data ends at {:.3g} s, within the {} s warm-up", file.name(),
                      measured.duration_s, measured.warmup_s));
    }
    return transfers;
  }

  AnalysisInput settings_;
  std::map<fs::path, std::shared_ptr<const PlainFile>> streams_;
};

// Among the captures of one variant, or those of none. The ones that join another are emptied.
void join_interfaces(const std::vector<Source*>& captures, SourceReader& reader) {
  if (captures.size() < 2 || std::ranges::none_of(captures, &Source::is_incomplete)) return;
  std::vector<Handshakes> handshakes;
  for (const Source* capture : captures) handshakes.push_back(reader.handshakes(*capture));
  for (const std::vector<size_t>& group : group_by_connection(std::move(handshakes))) {
    if (group.size() == 1) continue;
    FileArgument together{captures[group.front()]->argument.variant, {}};
    for (const size_t index : group) {
      const std::vector<fs::path> files = std::exchange(captures[index]->argument.files, {});
      together.files.insert(together.files.end(), files.begin(), files.end());
    }
    *captures[group.front()] = reader.read(together);
  }
}

std::vector<Source> read_sources(const std::vector<std::string>& arguments, SourceReader& reader) {
  std::vector<Source> sources;
  for (const std::string& text : arguments) {
    sources.push_back(reader.read(parse_file_argument(text)));
  }
  std::map<std::string, std::vector<Source*>> captures_by_variant;
  for (Source& source : sources) {
    if (source.is_capture) captures_by_variant[source.argument.variant].push_back(&source);
  }
  for (const auto& [variant, captures] : captures_by_variant) join_interfaces(captures, reader);
  std::erase_if(sources, [](const Source& source) { return source.argument.files.empty(); });
  for (const Source& source : sources) {
    if (!source.error.empty()) throw Error(source.error);
  }
  return sources;
}

// A log's tests are the repeats of a variant only if the user says so; two directions never are.
UserRun make_run(const FileArgument& argument, const std::string& variant,
                 MeasuredTransfer transfer) {
  const std::string test = transfer.test == 0 ? "" : fmt::format(", test {}", transfer.test);
  const std::string direction = transfer.direction.empty() ? "" : ", " + transfer.direction;
  UserRun run{as_utf8(argument.text() + test + direction),
              as_utf8(variant + (argument.variant.empty() ? test : "") + direction),
              std::move(transfer.measurement)};
  for (std::string& text : run.measurement.warnings) text = as_utf8(text);
  for (std::string& text : run.measurement.flags) text = as_utf8(text);
  for (PathLoad& path : run.measurement.paths) path.name = as_utf8(path.name);
  return run;
}

}  // namespace

std::vector<UserRun> analyze_user_files(const std::vector<std::string>& arguments,
                                        AnalysisInput settings) {
  NamedPaths named_paths(settings.paths);
  SourceReader reader(std::move(settings));
  std::vector<Source> sources = read_sources(arguments, reader);

  std::vector<FileArgument> joined(sources.size());
  std::ranges::transform(sources, joined.begin(), &Source::argument);
  const std::vector<std::string> variants = name_variants(joined);
  std::vector<UserRun> runs;
  for (size_t i = 0; i < sources.size(); ++i) {
    for (MeasuredTransfer& transfer : sources[i].transfers) {
      named_paths.warn_of_unused(joined[i].text(), transfer.measurement);
      runs.push_back(make_run(joined[i], variants[i], std::move(transfer)));
    }
  }
  named_paths.refuse_mistyped();
  return runs;
}

}  // namespace cbbr
