#include "io/plan/revision_record.hpp"

#include <nlohmann/json.hpp>

namespace cohort::core {

unit_history revision_record::history_of(std::string_view unit) const {
  const auto found = named.find(unit);
  return found != named.end() ? found->second : unit_history{};
}

revision revision_record::of(const problem& task) const {
  revision whole{from, start_s, {}, changes, notes, promised_kw};
  for (const auto& who : task.units)
    whole.units.push_back(history_of(who.name));
  return whole;
}

nlohmann::ordered_json revision_json(const problem& task, const revision& revised) {
  using nlohmann::ordered_json;
  auto histories = ordered_json::array();
  for (std::size_t u = 0; u < task.units.size(); ++u)
    if (const auto& own = revised.units[u]; own != unit_history{})
      histories.push_back(
          {{"name", task.units[u].name},
           {"present_from", own.present_from},
           {"member_from", own.member_from},
           {"failed_from", own.failed_from ? ordered_json(*own.failed_from) : ordered_json()}});
  auto changes = ordered_json::array();
  for (const auto& [name, cause, detail] : revised.changes)
    changes.push_back({{"name", name},
                       {"cause", change_cause_names.at(static_cast<std::size_t>(cause))},
                       {"detail", detail}});
  return {{"from", revised.from},          {"start_unix_time", revised.start_s},
          {"units", std::move(histories)}, {"changes", std::move(changes)},
          {"notes", revised.notes},        {"promised_kw", revised.promised_kw}};
}

revision_record parse_revision(const nlohmann::json& stated) {
  revision_record record;
  record.from = stated.at("from").get<std::size_t>();
  record.start_s = stated.at("start_unix_time").get<std::int64_t>();
  record.notes = stated.at("notes").get<std::vector<std::string>>();
  stated.at("promised_kw").get_to(record.promised_kw);
  constexpr std::int64_t year_10000_s = 253'402'300'800;
  if (record.start_s < -year_10000_s || record.start_s > year_10000_s)
    throw std::invalid_argument("has a start_unix_time that is no time");
  const auto past_interval = [&](const nlohmann::json& given) {
    if (given.get<std::size_t>() > record.from)
      throw std::invalid_argument("has a unit whose history goes beyond the re-plan's time");
    return given.get<std::size_t>();
  };
  for (const auto& own : stated.at("units"))
    record.named[own.at("name").get<std::string>()] = {
        past_interval(own.at("present_from")), past_interval(own.at("member_from")),
        own.at("failed_from").is_null() ? std::nullopt
                                        : std::optional{past_interval(own.at("failed_from"))}};
  for (const auto& own : stated.at("changes")) {
    const auto* cause = std::ranges::find(change_cause_names, own.at("cause").get<std::string>());
    if (cause == change_cause_names.end())
      throw std::invalid_argument("has a change of an unknown cause");
    record.changes.push_back({own.at("name").get<std::string>(),
                              static_cast<change_cause>(cause - change_cause_names.begin()),
                              own.at("detail").get<std::string>()});
  }
  return record;
}

} // namespace cohort::core
