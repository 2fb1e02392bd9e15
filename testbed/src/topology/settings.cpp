// SPDX-License-Identifier: GPL-2.0
#include "topology/settings.h"

#include <algorithm>
#include <cstdio>

#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace cbbr {

std::filesystem::path sysctl_file(std::string name) {
  std::ranges::replace(name, '.', '/');
  return "/proc/sys/" + name;
}

Settings::~Settings() {
  for (; !originals_.empty(); originals_.pop_back()) {
    const auto& [file, value] = originals_.back();
    try {
      write_in_place(file, value);
    } catch (const Error& error) {
      std::fprintf(stderr, "not restored to %s: %s\n", value.c_str(), error.what());
    }
  }
  for (const auto& [file, word] : added_words_) {
    try {
      std::vector<std::string> words = split_words(read_file(file));
      std::erase(words, word);
      write_in_place(file, join(words, " "));
    } catch (const Error& error) {
      std::fprintf(stderr, "%s not taken out again: %s\n", word.c_str(), error.what());
    }
  }
}

void Settings::add_word(const std::filesystem::path& file, const std::string& word) {
  added_words_.emplace_back(file, word);
  write_in_place(file, std::string(trim(read_file(file))) + " " + word);
}

void Settings::set(const std::filesystem::path& file, const std::string& value) {
  preserve(file);
  write_in_place(file, value);
}

void Settings::preserve(const std::filesystem::path& file) {
  originals_.emplace_back(file, trim(read_file(file)));
}

void set_sysctl(const std::string& name, const std::string& value) {
  write_in_place(sysctl_file(name), value);
}

void set_sysctl(const NetNamespace& where, const std::string& name, const std::string& value,
                Settings* machine_wide) {
  {
    const NetNamespace::Visit visit(where);
    if (std::filesystem::exists(sysctl_file(name))) return set_sysctl(name, value);
  }
  if (machine_wide == nullptr) return set_sysctl(name, value);
  machine_wide->set(sysctl_file(name), value);
}

}  // namespace cbbr
