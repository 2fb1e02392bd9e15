// SPDX-License-Identifier: GPL-2.0
#include "publish/answer_formats.h"

#include <algorithm>
#include <set>

#include "publish/markdown.h"
#include "publish/reading.h"
#include "report/html_page.h"
#include "support/columns.h"
#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace cbbr {
namespace {

namespace fs = std::filesystem;

constexpr size_t kLineLength = 96;

constexpr const char* kLegend =
    "Stock is the kernel's own MPTCP with bbr and its default scheduler. Figures are means of the "
    "runs, with the lowest and the highest in brackets.";

std::string verdict(const SenderAnswer& sender) {
  if (sender.lost == sender.runs) return "Failed";
  if (sender.yes == sender.runs) return "Yes";
  if (sender.yes == 0) return "No";
  return fmt::format("In {} of {}", sender.yes, sender.runs);
}

std::string runs_text(const SenderAnswer& sender) {
  if (sender.lost == 0) return std::to_string(sender.runs);
  return fmt::format("{}; {} failed", sender.runs - sender.lost, sender.lost);
}

std::string number(double value, Dimension dimension) {
  return three_digits(value * display_unit(dimension).factor);
}

std::string figure_text(const std::optional<Spread>& spread, Dimension dimension) {
  if (!spread) return "–";
  if (spread->count == 1) return number(spread->mean, dimension);
  return fmt::format("{} ({}–{})", number(spread->mean, dimension), number(spread->min, dimension),
                     number(spread->max, dimension));
}

TextRows rows_of(const Answer& answer) {
  TextRows rows = {{""}, {"Answer"}};
  for (const AnswerFigure& figure : answer.figures) {
    const std::string_view unit = display_unit(figure.dimension).name;
    rows.push_back({unit.empty() ? figure.label : fmt::format("{} ({})", figure.label, unit)});
  }
  rows.push_back({"Runs"});
  for (const SenderAnswer& sender : answer.senders) {
    rows[0].push_back(sender.name);
    rows[1].push_back(verdict(sender));
    for (size_t i = 0; i < answer.figures.size(); ++i) {
      rows[2 + i].push_back(figure_text(sender.figures[i], answer.figures[i].dimension));
    }
    rows.back().push_back(runs_text(sender));
  }
  return rows;
}

std::string explanation(const Answer& answer) {
  return fmt::format("{} Yes means: {}.", answer.setting, answer.question.yes_means);
}

// Empty if the kernel has them all.
std::string left_out(const std::vector<Answer>& answers) {
  std::set<std::string> names;
  for (const Answer& answer : answers) names.insert(answer.left_out.begin(), answer.left_out.end());
  if (names.empty()) return {};
  return fmt::format("Left out, as this kernel lacks them: {}.",
                     join({names.begin(), names.end()}, ", "));
}

std::string wrapped(const std::string& paragraph) {
  std::string text;
  std::string line;
  for (const std::string& word : split_words(one_line(paragraph))) {
    if (!line.empty() && line.size() + word.size() >= kLineLength) {
      text += line + '\n';
      line.clear();
    }
    line += (line.empty() ? "" : " ") + word;
  }
  return line.empty() ? text : text + line + '\n';
}

std::string html_rows(const TextRows& rows) {
  std::string head;
  std::string body;
  for (const std::string& cell : rows.front()) {
    head += fmt::format("<th class=\"number\">{}</th>", html_text(cell));
  }
  for (const std::vector<std::string>& row : std::span(rows).subspan(1)) {
    body += fmt::format("<tr><th>{}</th>", html_text(row.front()));
    for (const std::string& cell : std::span(row).subspan(1)) {
      body += fmt::format("<td class=\"number\">{}</td>", html_text(cell));
    }
    body += "</tr>\n";
  }
  return html_table(head, body);
}

const SenderAnswer* find_sender(const Answer& answer, const std::string& name) {
  const auto found = std::ranges::find(answer.senders, name, &SenderAnswer::name);
  return found == answer.senders.end() ? nullptr : &*found;
}

std::string brief_cell(const SenderAnswer& sender, Dimension dimension) {
  std::string cell = fmt::format("**{}**", verdict(sender));
  if (const std::optional<Spread>& headline = sender.figures.front()) {
    cell += ": " + with_unit(number(headline->mean, dimension), dimension);
    if (sender.lost > 0) cell += fmt::format(" ({} failed)", sender.lost);
  }
  return cell;
}

}  // namespace

std::string origin_of(const Results& results) {
  return fmt::format("Linux {} ({}), commit {}", results.kernel, results.machine, results.commit);
}

std::string format_answers(const std::vector<Answer>& answers, const std::string& origin) {
  std::string text;
  for (size_t i = 0; i < answers.size(); ++i) {
    text += fmt::format("\n{}. {}\n{}\n{}", i + 1, answers[i].question.text,
                        wrapped(explanation(answers[i])), align_columns(rows_of(answers[i]), 1));
  }
  return text + '\n' + wrapped(fmt::format("{} {}.", kLegend, origin)) + wrapped(left_out(answers));
}

void draw_answers(const std::vector<Answer>& answers, const fs::path& folder) {
  std::vector<const Figure*> plots;
  for (const Answer& answer : answers) {
    if (!answer.plot.panels.empty()) plots.push_back(&answer.plot);
  }
  fs::create_directories(folder);
  draw_figures(plots, folder);
}

std::vector<std::string> write_answers(const std::vector<Answer>& answers,
                                       const std::string& origin, const fs::path& folder) {
  std::vector<std::string> warnings;
  try {
    draw_answers(answers, folder / "plots");
  } catch (const Error& error) {
    warnings.push_back(fmt::format("the report has no plots: {}", error.what()));
  }
  const std::string title = "cbbr beside stock MPTCP";
  std::string html = fmt::format("<h1>{}</h1>\n<p>{} {}. {}</p>\n", title, html_text(kLegend),
                                 html_text(origin), html_text(left_out(answers)));
  for (const Answer& answer : answers) {
    const Figure& plot = answer.plot;
    html += fmt::format("<h2>{}</h2>\n<p>{} <a href=\"{}/report.html\">All figures</a></p>\n{}",
                        html_text(answer.question.text), html_text(explanation(answer)),
                        answer.question.name, html_rows(rows_of(answer)));
    if (!warnings.empty() || plot.panels.empty()) continue;
    const std::string svg = read_file(folder / "plots" / (plot.name + ".svg"));
    html += fmt::format("<div style=\"max-width: 640px\">{}</div>\n",
                        html_figures({{plot.name, plot.title, plot.caption, svg}}));
  }
  write_file(folder / "report.html", html_document(title, html));
  return warnings;
}

std::string brief_answers_table(const std::vector<Answer>& answers) {
  TextRows rows = {{"Question", "Mean of"}};
  std::vector<std::string> names;
  for (const SenderAnswer& sender : answers.front().senders) {
    const auto has_it = [&](const Answer& one) { return find_sender(one, sender.name) != nullptr; };
    if (!std::ranges::all_of(answers, has_it)) continue;
    names.push_back(sender.name);
    rows.front().push_back(markdown_text(sender.name));
  }
  rows.front().emplace_back("Runs each");
  for (const Answer& answer : answers) {
    const AnswerFigure& headline = answer.figures.front();
    std::vector<std::string> row = {std::string(answer.question.text), headline.label};
    std::set<size_t> runs;
    for (const std::string& name : names) {
      const SenderAnswer& sender = *find_sender(answer, name);
      row.push_back(brief_cell(sender, headline.dimension));
      runs.insert(sender.runs);
    }
    row.push_back(count_range(runs));
    rows.push_back(row);
  }
  return markdown_table(rows);
}

std::string full_answers_tables(const std::vector<Answer>& answers) {
  std::vector<std::string> blocks;
  for (const Answer& answer : answers) {
    TextRows rows = rows_of(answer);
    for (std::vector<std::string>& row : rows) {
      for (std::string& cell : row) cell = markdown_text(cell);
    }
    blocks.push_back(fmt::format("**{}** {}\n\n{}", answer.question.text,
                                 markdown_text(explanation(answer)), markdown_table(rows)));
  }
  return join(blocks, "\n");
}

}  // namespace cbbr
