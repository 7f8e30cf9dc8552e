#include "cohda/course.hpp"

#include "cohda/cells.hpp"

#include <algorithm>
#include <cmath>

namespace cohort {
namespace {

constexpr std::size_t longest_route = 256;
constexpr double once = std::numeric_limits<double>::infinity();

} // namespace

course::course(const problem& task) : task_(task) {
  using enum relay_round::kind;
  using enum effort;
  const auto units = task.units.size();
  const auto route = std::min(units, longest_route);
  const auto cell = std::min(units, cell_size);

  stages_.push_back({{cells, {quick, 3 * cell, 0.05}}, 0.5, 1});
  stages_.push_back({{across, {quick, 4 * route, 0.05}, route}, 0.2, 1});
  stages_.push_back({{cells, {thorough, 2 * cell, 0.05}}, 0.02, 1});
  // A cell sees only its share of a gap, which may be too small for the one unit that could fill
  // it.
  if (units > route)
    stages_.push_back({{across, {quick, units, 0, false}, units}, once, 1});
  const auto turns = std::min(16 * route, 2 * longest_route);
  stages_.push_back({{across, {thorough, turns, 0}, route}, 0.01, 3});
}

std::optional<relay_round> course::next(const balance& books) {
  if (task_.cost_weight == 0 && books.all_met(task_))
    return std::nullopt;
  const double objective = books.objective(task_);
  const double scale = books.value(task_) + std::abs(books.burden);
  if (std::isinf(mark_) || mark_ - objective > stages_[stage_].least_gain * scale) {
    mark_ = objective;
    idle_rounds_ = 0;
  } else if (++idle_rounds_ == stages_[stage_].patience) {
    if (++stage_ == stages_.size())
      return std::nullopt;
    mark_ = objective;
    idle_rounds_ = 0;
  }
  return stages_[stage_].step;
}

} // namespace cohort
