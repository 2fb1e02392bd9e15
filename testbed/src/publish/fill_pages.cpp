// SPDX-License-Identifier: GPL-2.0
#include "publish/fill_pages.h"

#include <algorithm>
#include <array>
#include <map>

#include "publish/answer_formats.h"
#include "publish/markdown.h"
#include "publish/saved_results.h"
#include "publish/table_rows.h"
#include "scenario/text.h"
#include "support/columns.h"
#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace cbbr {
namespace {

namespace fs = std::filesystem;

// The demo's tables need no definition.
struct AnswersTable {
  std::string_view name;
  KernelKind kernel;
  std::string (*format)(const std::vector<Answer>&);
};

constexpr std::array<AnswersTable, 3> kAnswersTables = {{
    {"answers", kKernelKinds[0], brief_answers_table},
    {"answers-mainline", kKernelKinds[0], full_answers_tables},
    {"answers-v094", kKernelKinds[1], full_answers_tables},
}};

// What the results give for one table.
struct Draft {
  std::string markdown;  // Empty if they do not suffice.
  std::vector<Build> builds;
  std::string gap;  // What is absent.
  std::vector<Answer> answers;
};

// Goes through scenarios on one kernel. Results can be large, so it holds one file at a time.
class Survey {
 public:
  Survey(fs::path root, const KernelKind& kernel) : root_(std::move(root)), kernel_(kernel) {}

  // Calls `use` with the scenario's results, if there are any.
  void visit(const std::string& scenario, const auto& use) {
    const fs::path file = results_file(root_, scenario, kernel_);
    if (!fs::exists(file)) {
      absent_.push_back(scenario);
      return;
    }
    const Results results = load_results(file);
    try {
      use(results);
      builds_.push_back(build_of(results, file, kernel_));
    } catch (const RunsAbsent& why) {
      partial_.push_back(fmt::format("in {}, {}", file.parent_path().string(), why.what()));
    } catch (const ScenarioError& error) {
      fail("{} (for the results in {})", error.what(), file.parent_path().string());
    }
  }

  [[nodiscard]] bool is_complete() const { return absent_.empty() && partial_.empty(); }
  [[nodiscard]] const std::vector<Build>& builds() const { return builds_; }

  [[nodiscard]] std::string gap() const {
    std::vector<std::string> gaps = partial_;
    if (!absent_.empty()) {
      gaps.push_back(fmt::format(
          "{} has no results of `make {}`{}", kernel_.heading, target_that_runs(absent_.front()),
          builds_.empty() && partial_.empty() ? "" : " for " + join(absent_, ", ")));
    }
    return join(gaps, "; ");
  }

 private:
  fs::path root_;
  KernelKind kernel_;
  std::vector<Build> builds_;
  std::vector<std::string> absent_;
  std::vector<std::string> partial_;
};

Draft draft_answers(const AnswersTable& table, const fs::path& root) {
  Survey survey(root, table.kernel);
  std::vector<Answer> answers;
  for (const Question& question : questions()) {
    survey.visit(scenario_of(question),
                 [&](const Results& results) { answers.push_back(answer(question, results)); });
  }
  if (!survey.is_complete()) return {{}, {}, survey.gap(), {}};
  return {table.format(answers), survey.builds(), {}, answers};
}

// One cell for each row.
std::vector<std::string> read_column(const TableDefinition& table, Survey& survey) {
  std::map<std::string, std::vector<size_t>> rows_by_scenario;
  for (size_t i = 0; i < table.rows.size(); ++i) {
    rows_by_scenario[table.rows[i].scenario].push_back(i);
  }
  std::vector<std::string> column(table.rows.size(), kNotMeasured);
  for (const auto& entry : rows_by_scenario) {
    survey.visit(entry.first, [&](const Results& results) {
      const FigureReader reader(results);
      std::vector<std::string> cells = column;  // All of a scenario's rows, or none.
      for (const size_t i : entry.second) cells[i] = format_cell(table.rows[i], reader);
      column = cells;
    });
  }
  return column;
}

Draft draft_table(const TableDefinition& table, const fs::path& root) {
  const bool has_targets =
      std::ranges::any_of(table.rows, [](const TableRow& row) { return !row.target.empty(); });
  TextRows rows = {{"Case"}};
  if (has_targets) rows.front().push_back(markdown_with_code(table.target_heading));
  for (const TableRow& row : table.rows) {
    rows.push_back({markdown_with_code(row.label)});
    if (has_targets) rows.back().push_back(markdown_with_code(row.target));
  }

  Draft draft;
  std::vector<std::string> gaps;
  for (const KernelKind& kernel : kKernelKinds) {
    Survey survey(root, kernel);
    const std::vector<std::string> column = read_column(table, survey);
    if (!survey.is_complete()) gaps.push_back(survey.gap());
    if (survey.builds().empty()) continue;
    draft.builds.insert(draft.builds.end(), survey.builds().begin(), survey.builds().end());
    rows.front().emplace_back(kernel.heading);
    for (size_t i = 0; i < column.size(); ++i) rows[i + 1].push_back(column[i]);
  }
  draft.gap = join(gaps, "; ");
  if (gaps.size() == kKernelKinds.size()) return {{}, {}, draft.gap, {}};
  draft.markdown = markdown_table(rows);
  return draft;
}

Draft draft_of(const PagePart& part, const std::vector<TableDefinition>& tables,
               const fs::path& root) {
  std::vector<std::string> names;
  for (const TableDefinition& table : tables) {
    if (table.name == part.table) return draft_table(table, root);
    names.push_back(table.name);
  }
  for (const AnswersTable& table : kAnswersTables) {
    if (table.name == part.table) return draft_answers(table, root);
    names.emplace_back(table.name);
  }
  fail("{}: unknown table '{}'; {}", part.location, part.table, suggest(part.table, names));
}

// `commit` is that of the tables which are filled now, if any are.
std::string fate_of(const PagePart& part, const Draft& draft, const std::string& commit) {
  if (!draft.markdown.empty()) return draft.gap.empty() ? "filled" : "filled, but " + draft.gap;
  std::string fate = "left as it is: " + draft.gap;
  const std::string stated = commit_stated_in(part.text);
  if (!stated.empty() && !commit.empty() && stated != markdown_text(commit)) {
    fate += fmt::format(". Its figures are from another commit, {}", stated);
  }
  return fate;
}

}  // namespace

std::string fill_pages(const FillRequest& request) {
  const std::vector<TableDefinition> tables = load_tables(request.definitions);
  std::vector<std::vector<PagePart>> pages;
  std::map<std::string, Draft> drafts;
  std::vector<Build> builds;
  for (const fs::path& file : request.pages) {
    pages.push_back(split_page(read_file(file), file.string()));
    if (pages.back().size() == 1) {
      fail("{} marks no table with <!-- table: NAME -->", file.string());
    }
    for (const PagePart& part : pages.back()) {
      if (part.table.empty() || drafts.contains(part.table)) continue;
      const Draft& draft = drafts[part.table] = draft_of(part, tables, request.results);
      builds.insert(builds.end(), draft.builds.begin(), draft.builds.end());
    }
  }
  require_one_build(builds);
  const std::string commit = builds.empty() ? "" : builds.front().commit;

  if (const auto brief = drafts.find("answers");
      !request.plots.empty() && brief != drafts.end() && !brief->second.answers.empty()) {
    draw_answers(brief->second.answers, request.plots);
  }
  std::string log;
  size_t filled = 0;
  size_t left = 0;
  for (size_t i = 0; i < pages.size(); ++i) {
    const size_t filled_before = filled;
    std::string page;
    for (PagePart& part : pages[i]) {
      if (!part.table.empty()) {
        const Draft& draft = drafts.at(part.table);
        log += one_line(fmt::format("{}, {}: {}", request.pages[i].string(), part.table,
                                    fate_of(part, draft, commit))) +
               '\n';
        ++(draft.markdown.empty() ? left : filled);
        if (!draft.markdown.empty()) {
          part.text = fmt::format("\n{}\n{}\n", draft.markdown, format_origin(draft.builds));
        }
      }
      page += part.text;
    }
    if (filled > filled_before) write_file(request.pages[i], page);
  }
  return log + fmt::format("{} filled{}, {} left as they are\n", filled,
                           commit.empty() ? "" : " from commit " + one_line(commit), left);
}

}  // namespace cbbr
