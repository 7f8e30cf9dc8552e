#include "config/code_keys.hpp"

#include "config/suggestion.hpp"
#include "decoders/decoder.hpp"
#include "models/own_distance.hpp"
#include "problem/own_objective.hpp"

#include <fmt/core.h>

namespace cohort::core {
namespace {

words metric_names() {
  return {"euclidean", "manhattan"};
}

template <class Code>
words names_of_kind(const code_by_name& code) {
  words names;
  for (const auto& [name, each] : code)
    if (std::holds_alternative<std::shared_ptr<const Code>>(each))
      names.emplace_back(name);
  return names;
}

template <class Code>
std::shared_ptr<const Code> code_named(const field& given, const code_by_name& code,
                                       std::string_view noun, const words& built_in = {},
                                       std::string_view their_place = {}) {
  const auto names = names_of_kind<Code>(code);
  if (std::ranges::count(names, given.text()) == 0) {
    if (std::ranges::count(built_in, given.text()) > 0)
      given.complain(fmt::format("takes only {} of your own here; the built-in '{}' goes {}", noun,
                                 given.text(), their_place));
    given.reject(fmt::format("name {} of your own; {}", noun,
                             names.empty() ? "a program in C++ or Python has to give it"
                                           : suggestion(given.text(), names)));
  }
  auto found = std::get<std::shared_ptr<const Code>>(code.find(given.text())->second);
  if (!found)
    given.complain("names code that is null");
  return found;
}

/// The key `distance` of the top level, if it names a user's.
std::optional<field> own_distance_in(const field& root, const code_by_name& code) {
  const auto given = root.find("distance");
  const auto names = names_of_kind<distance_function>(code);
  return given && std::ranges::count(names, given->text()) > 0 ? given : std::nullopt;
}

void require_plain_plan(const field& given, const load_options& asked) {
  if (asked.role != scenario_role::whole)
    given.complain(fmt::format("is your own '{}', which cannot reach other processes; plan without "
                               "nodes",
                               given.text()));
  if (asked.past.is_planned_now)
    given.complain(fmt::format("is your own '{}', which a re-plan cannot follow; leave it out, or "
                               "plan afresh",
                               given.text()));
}

} // namespace

std::shared_ptr<const step_model> model_named(const field& given, const code_by_name& code) {
  return code_named<step_model>(given, code, "a unit model");
}

std::shared_ptr<const cohort::decoder> decoder_named(const field& given, const code_by_name& code) {
  return code_named<cohort::decoder>(given, code, "a decoder", decoder_names(),
                                     "under negotiation.decoder, for all units");
}

metric read_metric(const field& root, const code_by_name& code) {
  const auto given = root.find("distance");
  if (!given || own_distance_in(root, code))
    return metric::euclidean;
  auto known = metric_names();
  std::ranges::copy(names_of_kind<distance_function>(code), std::back_inserter(known));
  return given->choice(known) == 1 ? metric::manhattan : metric::euclidean;
}

void read_own_ratings(const field& root, const load_options& asked, problem& task) {
  const auto of_all = own_distance_in(root, asked.code);
  const bool is_node = asked.role == scenario_role::node;
  for (std::size_t j = 0; j < task.products.size(); ++j) {
    auto& wanted = task.products[j];
    const auto of_one =
        is_node ? std::nullopt : root.at("products").item(j).as_owner("product").find("distance");
    if (const auto& given = of_one ? of_one : of_all) {
      auto code =
          code_named<distance_function>(*given, asked.code, "a distance", metric_names(),
                                        "under distance at the top level, for all products");
      require_plain_plan(*given, asked);
      wanted.over.own = std::make_shared<const own_distance>(
          own_distance{std::string(given->text()), wanted.name, std::move(code)});
    }
  }
  if (const auto given = root.find("objective")) {
    auto code = code_named<objective_function>(*given, asked.code, "an objective");
    require_plain_plan(*given, asked);
    task.objective.own = std::make_shared<const own_objective>(std::string(given->text()),
                                                               std::move(code), task.units);
  }
}

} // namespace cohort::core
