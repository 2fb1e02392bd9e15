// SPDX-License-Identifier: GPL-2.0
#include "runner/result_store.h"

#include "support/error.h"
#include "support/files.h"

namespace cbbr {

namespace {

namespace fs = std::filesystem;

constexpr const char* kUnfinished = "unfinished";
constexpr const char* kConsoles = "consoles";
constexpr const char* kCaptures = "captures";

}  // namespace

void refuse_to_replace_results(const fs::path& folder, std::string_view remedy) {
  if (fs::exists(folder / kResultsFile)) {
    fail("{} already has results: choose another folder, or {}", folder.string(), remedy);
  }
}

ResultStore::ResultStore(fs::path folder, IfFinished if_finished, const std::string& kernel_digest)
    : folder_(std::move(folder)), keeps_finished_(if_finished == IfFinished::kResume) {
  if (if_finished == IfFinished::kRefuse) {
    refuse_to_replace_results(folder_, "add --resume to keep them or --overwrite to replace them");
  }
  std::error_code error;
  fs::create_directories(folder_, error);
  if (error) fail("cannot make the folder {}: {}", folder_.string(), error.message());

  // The digest also marks the folder as ours: elsewhere, folders of these names are the user's.
  const fs::path digest = folder_ / kKernelDigestFile;
  const bool is_ours = fs::exists(digest);
  for (const char* name : {kUnfinished, kConsoles, kCaptures}) {
    if (!is_ours && fs::exists(folder_ / name)) {
      fail("{} has a folder '{}' that the testbed did not make: choose another folder",
           folder_.string(), name);
    }
  }
  if (if_finished == IfFinished::kOverwrite) {
    for (const char* name : {kResultsFile, kUnfinished, kConsoles, kCaptures}) {
      fs::remove_all(folder_ / name);
    }
  }
  const bool has_runs =
      (keeps_finished_ && fs::exists(folder_ / kResultsFile)) || fs::exists(folder_ / kUnfinished);
  if (has_runs && (!is_ours || read_file(digest) != kernel_digest)) {
    fail(
        "{} has runs from another kernel or other modules: choose another folder, or add "
        "--overwrite to replace them",
        folder_.string());
  }
  write_file(digest, kernel_digest);
}

std::vector<Results> ResultStore::earlier_parts() const {
  std::vector<Results> parts;
  if (keeps_finished_ && fs::exists(folder_ / kResultsFile)) {
    parts.push_back(load_results(folder_ / kResultsFile));
  }
  std::error_code absent;
  for (const fs::directory_entry& file : fs::directory_iterator(folder_ / kUnfinished, absent)) {
    if (file.path().extension() == ".json") parts.push_back(load_results(file.path()));
  }
  return parts;
}

void ResultStore::save_run(const Results& single_run) const {
  fs::create_directories(folder_ / kUnfinished);
  save_results(single_run, folder_ / kUnfinished / (single_run.runs.at(0).id + ".json"));
}

fs::path ResultStore::save_console(const std::string& run_id, const std::string& console) const {
  fs::create_directories(folder_ / kConsoles);
  fs::path file = folder_ / kConsoles / (run_id + ".txt");
  write_file(file, console);
  return file;
}

void ResultStore::keep_files(const std::string& run_id, const fs::path& files) const {
  if (!fs::exists(files)) return;
  fs::create_directories(folder_ / kCaptures);
  fs::copy(files, folder_ / kCaptures / run_id,
           fs::copy_options::recursive | fs::copy_options::overwrite_existing);
}

void ResultStore::save_final(const Results& results) const {
  save_results(results, folder_ / kResultsFile);
  fs::remove_all(folder_ / kUnfinished);
}

}  // namespace cbbr
