#include "studies/run_record.hpp"

#include "io/input_error.hpp"
#include "io/staged_file.hpp"
#include "io/text.hpp"

#include <nlohmann/json.hpp>

namespace cohort::core {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(tick_record, value, mape, messages)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(run_record, value, mape, lower_bound, met, reason, messages,
                                   decodes, seconds, trace, members)

namespace {

constexpr int format_version = 1;

/// With the zeros, so that a mean over runs needs no filling in.
decltype(run_record::members) members_of(const problem& task, const plan& result) {
  std::map<std::string_view, std::vector<std::size_t>> by_type;
  const auto none = task.products.size();
  for (std::size_t u = 0; u < task.units.size(); ++u) {
    auto& counts = by_type.try_emplace(task.units[u].type, none + 1).first->second;
    if (!result.placements[u].dropped)
      ++counts[result.placements[u].product.value_or(none)];
  }
  decltype(run_record::members) members;
  for (std::size_t j = 0; j <= none; ++j)
    for (const auto& [type, counts] : by_type)
      members.emplace_back(j == none ? "" : task.products[j].name, type, counts[j]);
  return members;
}

} // namespace

run_record record_of(const problem& task, const plan& result) {
  return {.value = result.value,
          .mape = result.mape,
          .lower_bound = result.lower_bound,
          .met = std::ranges::all_of(result.deliveries, &delivery::met),
          .reason = std::string(to_string(result.reason)),
          .messages = result.stats.messages,
          .decodes = result.stats.decodes,
          .seconds = result.stats.seconds,
          .trace = result.trace,
          .members = members_of(task, result)};
}

void save_record(const std::filesystem::path& file, const run_record& record) {
  nlohmann::json whole = record;
  whole["version"] = format_version;
  staged_file(file, whole.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + '\n')
      .publish();
}

std::optional<run_record> load_record(const std::filesystem::path& file) {
  if (std::error_code unknown; !exists(file, unknown))
    return std::nullopt;
  try {
    if (const auto whole = nlohmann::json::parse(read_bytes(file));
        whole.at("version") == format_version)
      return whole.get<run_record>();
  } catch (const nlohmann::json::exception&) {
    throw input_error({file}, "the file is not the record of a run; delete it to repeat that run");
  }
  throw input_error({file}, "the record is not of version 1, which this program reads");
}

} // namespace cohort::core
