// SPDX-License-Identifier: GPL-2.0
// The demo's answers for a terminal, a browser and the manual.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "publish/answers.h"

namespace cbbr {

// "Linux 6.12.1 (uml), commit 1234abc"
std::string origin_of(const Results& results);

std::string format_answers(const std::vector<Answer>& answers, const std::string& origin);

// Writes NAME.svg and NAME.pdf for each answer that has a plot. Throws Error as draw_figures does.
void draw_answers(const std::vector<Answer>& answers, const std::filesystem::path& folder);

// Writes report.html and plots/. Returns warnings: without gnuplot the page has tables only.
std::vector<std::string> write_answers(const std::vector<Answer>& answers,
                                       const std::string& origin,
                                       const std::filesystem::path& folder);

// Markdown: one row for each question, with the senders that all of them have.
std::string brief_answers_table(const std::vector<Answer>& answers);

// Markdown: each question with its setting and all its figures.
std::string full_answers_tables(const std::vector<Answer>& answers);

}  // namespace cbbr
