// The answers of api.energy-charts.info: lists of values beside one of Unix times.

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <vector>

#include "io/formats/table_writer.hpp"
#include "io/input_error.hpp"
#include "io/text.hpp"

namespace cohort::core {
namespace {

using named_list = std::pair<std::string, const nlohmann::json*>;

/// The API's documentation gives the units that its answers leave out. Its other lists, such as
/// shares, emissions and the grid's frequency, are neither power nor prices.
std::string unit_of_list(std::string_view key) {
  if (key == "forecast_values")
    return " [MW]";
  return key == "price" ? " [EUR/MWh]" : has_part(key, "share") ? " [%]" : " [unknown]";
}

/// A list stands beside the times, or with its name in a list of such.
std::vector<named_list> lists_in(const nlohmann::json& answer) {
  const auto unit = answer.find("unit");
  const auto stated =
      unit != answer.end() && unit->is_string() ? " [" + unit->get<std::string>() + "]" : "";
  std::vector<named_list> lists;
  for (const auto& [key, items] : answer.items()) {
    if (key == "unix_seconds" || !items.is_array())
      continue;
    if (items.empty() || !items.front().is_object())
      lists.emplace_back(key + (stated.empty() ? unit_of_list(key) : stated), &items);
    for (const auto& item : items) {
      if (!item.contains("name") || !item["name"].is_string() || !item.contains("data"))
        continue;
      const auto name = item["name"].get<std::string>();
      const auto* usual = key == "countries"                ? " [GW]"
                          : has_part(folded(name), "share") ? " [%]"
                                                            : " [MW]";
      lists.emplace_back(name + (stated.empty() ? usual : stated), &item["data"]);
    }
  }
  return lists;
}

} // namespace

std::optional<table_text> from_energy_charts(std::string_view text,
                                             const std::filesystem::path& file) {
  // A copy may have a remark or Markdown's fence around it.
  const auto open = text.find('{');
  if (open == std::string_view::npos ||
      text.find("\"unix_seconds\"", open) == std::string_view::npos)
    return std::nullopt;
  const auto answer =
      nlohmann::json::parse(text.substr(open, text.rfind('}') + 1 - open), nullptr, false, true);
  if (!answer.contains("unix_seconds") || !answer["unix_seconds"].is_array())
    throw input_error({file}, "this JSON is broken or cut off, or has no list 'unix_seconds'");
  const auto& times = answer["unix_seconds"];
  const auto lists = lists_in(answer);

  table_writer out(file);
  out.row();
  out.text("time");
  for (const auto& [name, values] : lists) {
    if (!values->is_array() || values->size() != times.size())
      throw input_error({file}, fmt::format("{} needs a value for each of the {} times",
                                            in_quotes(name), times.size()));
    out.text(name);
  }
  for (std::size_t i = 0; i < times.size(); ++i) {
    constexpr double year_9999 = 253'402'300'799;
    if (!times[i].is_number() || !(std::abs(times[i].get<double>()) < year_9999))
      throw input_error({file}, fmt::format("unix_seconds[{}] is no time", i));
    out.row();
    out.text(utc_text(std::llround(times[i].get<double>())));
    for (const auto& [name, values] : lists)
      (*values)[i].is_number() ? out.number((*values)[i].get<double>()) : out.text("null");
  }
  return std::move(out).finish(false);
}

} // namespace cohort::core
