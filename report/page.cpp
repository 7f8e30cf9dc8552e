#include "report/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace cohort::core {

extern const std::string_view chart_library;
extern const std::string_view chart_notice;
extern const std::string_view page_style;
extern const std::string_view page_script;

namespace {

std::string opening_of(std::string_view id) {
  return fmt::format(R"(<script type="application/json" id="{}-data">)", id);
}

/// In JSON a "<" can only be within a string, where its escape means the same and ends no element.
void append_inert(std::string& html, std::string_view json) {
  for (std::size_t at = 0; (at = json.find('<')) != std::string_view::npos;
       json.remove_prefix(at + 1))
    html.append(json.substr(0, at)).append("\\u003c");
  html += json;
}

void append_whole(std::string& json, long number) {
  const fmt::format_int digits(number);
  json.append(digits.data(), digits.size());
}

} // namespace

std::string page(std::string_view title, std::string_view body, std::string_view script,
                 std::initializer_list<data_block> blocks) {
  auto html = fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<title>{}</title>
<link rel="icon" href="data:,">
<style>
{}</style>
<noscript>This page needs JavaScript.</noscript>
{})",
                          title, page_style, body);
  for (const auto& block : blocks) {
    append_inert(html += opening_of(block.id), block.json);
    html += "</script>\n";
  }
  for (const auto code : {chart_notice, chart_library, page_script, script})
    html.append("<script>\n").append(code).append("</script>\n");
  html += "</html>\n";
  return html;
}

std::string_view block_in(std::string_view page, std::string_view id) {
  const auto opening = opening_of(id);
  const auto at = page.find(opening);
  if (at == std::string_view::npos)
    return {};
  page.remove_prefix(at + opening.size());
  return page.substr(0, page.find('<'));
}

void append_string(std::string& json, std::string_view text) {
  json += '"';
  for (const char letter : text)
    if (letter == '"' || letter == '\\' || letter == '<' ||
        static_cast<unsigned char>(letter) < ' ')
      json += fmt::format("\\u{:04x}", static_cast<int>(letter));
    else
      json += letter;
  json += '"';
}

void append_packed(std::string& json, std::span<const double> numbers, int digits) {
  const bool is_constant =
      std::ranges::adjacent_find(numbers, std::not_equal_to{}) == numbers.end();
  double largest = 0;
  for (const double number : numbers)
    largest = std::max(largest, std::isfinite(number) ? std::abs(number) : 0);
  const auto exponent =
      largest > 1e-100 ? std::lround(std::floor(std::log10(largest))) + 1 - digits : 0;
  const double scale = std::pow(10.0, -exponent);
  append_whole(json += '[', exponent);
  for (const double number : is_constant ? numbers.first(1) : numbers)
    if (!std::isfinite(number))
      json += ",null";
    else
      append_whole(json += ',', static_cast<long>(number * scale + std::copysign(0.5, number)));
  json += ']';
}

void close_list(std::string& json) {
  if (json.ends_with(','))
    json.pop_back();
  json += ']';
}

} // namespace cohort::core
