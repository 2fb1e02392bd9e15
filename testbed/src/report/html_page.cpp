// SPDX-License-Identifier: GPL-2.0
#include "report/html_page.h"

#include <fmt/core.h>
#include <nettle/base64.h>

#include <algorithm>
#include <functional>

#include "report/summary.h"
#include "support/utf8.h"

namespace cbbr {
namespace {

constexpr std::string_view kStyle = R"(
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2128; background: #fff;
       max-width: 1240px; margin: 0 auto; padding: 24px 20px 64px; }
h1 { font-size: 28px; line-height: 1.2; margin: 0 0 8px; overflow-wrap: anywhere; }
h2 { font-size: 20px; margin: 36px 0 8px; padding-bottom: 4px; border-bottom: 1px solid #d8dee4; }
p { max-width: 75ch; margin: 8px 0; }
a { color: #0969da; }
.facts { display: flex; flex-wrap: wrap; gap: 4px 28px; margin: 12px 0; }
.facts dd { margin: 0; overflow-wrap: anywhere; }
.facts dt, .aside, small { color: #59636e; font-size: 13px; font-weight: normal; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 8px; text-align: left; vertical-align: top; border-bottom: 1px solid #eaeef2; }
thead th { border-bottom: 2px solid #d8dee4; }
tbody tr:hover { background: #f6f8fa; }
tr.first > * { border-top: 2px solid #d8dee4; }
tr.reference { color: #59636e; }
small { display: block; font-size: 12px; }
.number { text-align: right; white-space: nowrap; }
.name { min-width: 9em; }
.tag { padding: 1px 9px; border-radius: 10px; font-size: 13px; font-weight: 600;
       white-space: nowrap; background: #eaeef2; color: #454c54; }
.tag.met { background: #dafbe1; color: #116329; }
.tag.missed, .tag.undecided, .tag.failed { background: #ffebe9; color: #a40e26; }
.tag.flagged, .tag.warning, .tag.gap { background: #fff8c5; color: #7d4e00; }
.text { white-space: pre-wrap; overflow-wrap: anywhere; }
figure { margin: 20px 0 28px; max-width: 900px; break-inside: avoid; }
figure img { display: block; width: 100%; margin-top: 8px; }
details.case { border-bottom: 1px solid #eaeef2; padding: 8px 0; }
summary { cursor: pointer; font-weight: 600; }
pre { background: #f6f8fa; padding: 12px 16px; overflow-x: auto; font-size: 13px; }
)";

std::string base64(const std::string& text) {
  const std::vector<uint8_t> bytes(text.begin(), text.end());
  std::string encoded(BASE64_ENCODE_RAW_LENGTH(bytes.size()), '\0');
  base64_encode_raw(encoded.data(), bytes.size(), bytes.data());
  return encoded;
}

// `kind` is one of our own words, and picks the colour.
std::string tag(std::string_view kind, std::string_view text) {
  return fmt::format(R"(<span class="tag {}">{}</span>)", kind.substr(0, kind.find(',')), text);
}

std::string verdict_tags(const Results& results) {
  std::string tags;
  using enum CheckResult::Outcome;
  for (const CheckResult::Outcome outcome : {kMet, kMissed, kUndecided, kKnownGap, kSkipped}) {
    const auto count = std::ranges::count(results.checks, outcome, &CheckResult::outcome);
    if (count == 0) continue;
    tags += tag(outcome_name(outcome), fmt::format("{} of {} expectations: {}", count,
                                                   results.checks.size(), outcome_name(outcome))) +
            ' ';
  }
  for (const RunStatus status : {RunStatus::kFailed, RunStatus::kFlagged, RunStatus::kNotRun}) {
    const auto count = std::ranges::count(results.runs, status, &RunResult::status);
    if (count == 0) continue;
    tags += tag(status_name(status),
                fmt::format("{} of {} runs: {}", count, results.runs.size(), status_name(status))) +
            ' ';
  }
  return tags.empty() ? "" : "<p>" + tags + "</p>\n";
}

std::string heading(const Results& results, const std::string& title) {
  std::string html = fmt::format("<h1>{}</h1>\n", html_text(title));
  if (!results.description.empty())
    html += fmt::format("<p>{}</p>\n", html_text(results.description));
  html += "<dl class=\"facts\">";
  const auto fact = [&](std::string_view name, const std::string& value) {
    if (!value.empty())
      html += fmt::format("<div><dt>{}</dt><dd>{}</dd></div>", name, html_text(value));
  };
  fact("Kernel", results.kernel);
  fact("Machine", results.machine);
  fact("Commit", results.commit);
  fact("Date", results.created);
  fact("Runs", std::to_string(results.runs.size()));
  return html + "</dl>\n" + verdict_tags(results);
}

std::string summary_cells(const SummaryRow& row) {
  if (!row.problem.empty()) {
    return fmt::format("<td colspan=\"{}\">{}</td>", std::max<size_t>(row.cells.size(), 1),
                       tag(row.problem, row.problem));
  }
  std::string html;
  for (const SummaryCell& cell : row.cells) {
    html += fmt::format("<td class=\"number\"{}>{}{}</td>",
                        cell.detail.empty() ? "" : " title=\"" + cell.detail + '"',
                        cell.mean.empty() ? "-" : cell.mean,
                        cell.margin.empty() ? "" : "<small>" + cell.margin + "</small>");
  }
  return html;
}

std::string summary_section(const Results& results) {
  const Summary summary = make_summary(results);
  std::string head = summary.has_cases ? "<th>case</th>" : "";
  head += "<th>variant</th><th class=\"number\">runs</th>";
  for (const SummaryColumn& column : summary.columns) {
    head += fmt::format(R"(<th class="number" title="{}">{}<small>{}</small></th>)",
                        html_text(column.meaning), column.title, column.unit);
  }
  std::string rows;
  for (size_t i = 0; i < summary.rows.size(); ++i) {
    const SummaryRow& row = summary.rows[i];
    const bool first = i == 0 || summary.rows[i - 1].case_name != row.case_name;
    rows +=
        fmt::format("<tr class=\"{}{}\">", first ? "first" : "", row.reference ? " reference" : "");
    if (summary.has_cases) {
      rows += fmt::format("<th class=\"name\">{}</th>", first ? html_text(row.case_name) : "");
    }
    rows += fmt::format("<td class=\"name\">{}</td><td class=\"number\">{}</td>{}</tr>\n",
                        html_text(row.variant), row.runs, summary_cells(row));
  }
  return "<h2>Summary</h2>\n<p class=\"aside\">Means of the runs after the warm-up, ± their "
         "95% intervals. Slashes part the paths. Point at a heading for its meaning, and at a "
         "figure for its median and range.</p>\n" +
         html_table(head, rows);
}

std::string checks_section(std::vector<CheckResult> checks) {
  if (checks.empty()) return {};
  std::stable_partition(checks.begin(), checks.end(), std::mem_fn(&CheckResult::fails));
  std::string rows;
  for (const CheckResult& check : checks) {
    rows += fmt::format("<tr><td>{}</td><td>{}</td><td>{}</td><td>{}</td></tr>\n",
                        tag(outcome_name(check.outcome), outcome_name(check.outcome)),
                        html_text(subject_of(check.case_name, check.variant)),
                        html_text(check.expectation), html_text(check.measured));
  }
  return "<h2>Expectations</h2>\n" +
         html_table("<th>outcome</th><th>of</th><th>expected</th><th>measured</th>", rows);
}

std::string notes_section(const Results& results) {
  std::string rows;
  for (const RunNote& note : make_notes(results)) {
    rows += fmt::format("<tr><td>{}</td><td>{}</td><td class=\"text\">{}</td></tr>\n",
                        tag(note.kind, note.kind), html_text(note.subject), html_text(note.text));
  }
  if (rows.empty()) return {};
  return "<h2>Notes on runs</h2>\n<p class=\"aside\">A run that failed, was flagged or was not run "
         "is in no figure on this page.</p>\n" +
         html_table("<th>state</th><th>run</th><th>why</th>", rows);
}

std::string cases_section(const PagePlots& plots) {
  if (plots.cases.empty()) return {};
  std::string html =
      "<h2>Over time</h2>\n<p class=\"aside\">Each variant's run of median goodput, "
      "unless a plot says otherwise.";
  if (plots.cases.size() < plots.case_count) {
    html += fmt::format(
        " {} of the {} cases are drawn; <code>cbbr-testbed report --case NAME</code> "
        "draws others.",
        plots.cases.size(), plots.case_count);
  }
  html += "</p>\n";
  if (plots.case_count == 1) return html + html_figures(plots.cases.front().plots);
  for (const PageCase& one : plots.cases) {
    html += fmt::format("<details class=\"case\"{}><summary>{}</summary>\n{}</details>\n",
                        &one == plots.cases.data() ? " open" : "", html_text(one.name),
                        html_figures(one.plots));
  }
  return html;
}

}  // namespace

std::string html_text(std::string_view text) {
  std::string html;
  for (const char c : as_utf8(text)) {
    if (std::string_view("<>&\"'").find(c) == std::string_view::npos) {
      html += c;
    } else {
      html += fmt::format("&#{};", int{c});
    }
  }
  return html;
}

std::string html_table(const std::string& head, const std::string& rows) {
  return fmt::format(
      "<div "
      "class=\"scroll\"><table>\n<thead><tr>{}</tr></thead>\n<tbody>\n{}</tbody></table></div>\n",
      head, rows);
}

// As images, the plots cannot clash with each other's element names, nor run anything.
std::string html_figures(const std::vector<PagePlot>& plots) {
  std::string html;
  for (const PagePlot& plot : plots) {
    html += fmt::format(
        "<figure><figcaption><b>{0}</b> <span class=\"aside\">&ensp;{1} <a "
        "href=\"plots/{2}.svg\">SVG</a> "
        "<a href=\"plots/{2}.pdf\">PDF</a></span></figcaption>\n"
        "<img alt=\"{0}\" src=\"data:image/svg+xml;base64,{3}\"></figure>\n",
        html_text(plot.title), html_text(plot.caption), plot.name, base64(plot.svg));
  }
  return html;
}

std::string html_document(const std::string& title, const std::string& body) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<title>{}</title>\n<style>{}</style>\n</head>\n<body>\n{}</body>\n</html>\n",
      html_text(title), kStyle, body);
}

std::string format_page(const Results& results, const PagePlots& plots) {
  constexpr size_t kMostRowsAbovePlots = 24;
  const std::string title = results.title.empty() ? "cbbr-testbed results" : results.title;
  std::string html = heading(results, title);

  std::string drawn;
  if (!plots.problem.empty())
    drawn = fmt::format("<h2>No plots</h2>\n<p>{}</p>\n", html_text(plots.problem));
  if (!plots.comparisons.empty())
    drawn += "<h2>Comparison</h2>\n" + html_figures(plots.comparisons);
  drawn += cases_section(plots);

  const std::string tables =
      summary_section(results) + checks_section(results.checks) + notes_section(results);
  html += group_runs(results).size() <= kMostRowsAbovePlots ? tables + drawn : drawn + tables;
  if (!results.scenario_text.empty()) {
    html += fmt::format("<h2>Scenario</h2>\n<p class=\"aside\">{}</p>\n<pre>{}</pre>\n",
                        html_text(results.scenario_file), html_text(results.scenario_text));
  }
  return html_document(title, html);
}

}  // namespace cbbr
