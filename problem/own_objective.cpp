#include "problem/own_objective.hpp"

#include "models/on_behalf.hpp"
#include "models/own_distance.hpp"

#include <fmt/format.h>

#include <cmath>

namespace cohort::core {

own_objective::own_objective(std::string name, std::shared_ptr<const objective_function> code,
                             std::span<const unit> units)
    : name_(std::move(name)), code_(std::move(code)) {
  units_.reserve(units.size());
  for (const auto& who : units)
    units_.push_back({who.name, who.model, who.model->cost_eur(who.model->natural())});
}

objective_function::coalition own_objective::coalition_of(const product& wanted,
                                                          std::span<const supplier> members) const {
  objective_function::coalition seen{wanted.name, {}, 0, std::vector<double>(wanted.over.size())};
  seen.members.reserve(members.size());
  for (const auto& member : members) {
    const auto& who = units_[member.unit_index];
    seen.members.emplace_back(who.name);
    seen.cost_eur += who.model->cost_eur(member.power_kw) - who.natural_cost_eur;
    wanted.over.withdraw(seen.gap_kw, member.power_kw);
  }
  std::ranges::transform(wanted.power_kw, seen.gap_kw, seen.gap_kw.begin(), std::minus{});
  seen.deviation = wanted.over.length(seen.gap_kw);
  return seen;
}

double own_objective::rate(std::span<const product> products, const suppliers& members) const {
  std::vector<objective_function::coalition> coalitions;
  coalitions.reserve(products.size());
  for (std::size_t j = 0; j < products.size(); ++j)
    coalitions.push_back(coalition_of(products[j], members[j]));
  const auto call = [&] {
    const double value = code_->rate(coalitions);
    if (!std::isfinite(value))
      throw std::domain_error(fmt::format("it gave {}, but must give a finite number", value));
    return value;
  };
  return blaming(call, [&](const char* cause) {
    return objective_failure(fmt::format("objective '{}': {}", name_, cause));
  });
}

std::string own_ratings_of(const problem_terms& task) {
  std::vector<std::string> names;
  if (task.objective.is_own())
    names.push_back(fmt::format("the objective '{}'", task.objective.own->name()));
  for (const auto& wanted : task.products)
    if (const auto& own = wanted.over.own)
      if (auto name = fmt::format("the distance '{}'", own->name);
          std::ranges::count(names, name) == 0)
        names.push_back(std::move(name));
  return fmt::format("{}", fmt::join(names, " and "));
}

} // namespace cohort::core
