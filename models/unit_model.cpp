#include "models/unit_model.hpp"

#include <algorithm>

namespace cohort::core {

std::vector<store_target> reached_targets(const unit_model& model,
                                          std::span<const store_target> targets,
                                          std::span<const double> power_kw) {
  std::vector reached(targets.begin(), targets.end());
  if (reached.empty())
    return reached;
  const auto levels = model.store(power_kw).value();
  for (auto& target : reached)
    if (const double level_kwh = levels.level_kwh[target.interval + 1];
        level_kwh < target.level_kwh - rounding * levels.capacity_kwh)
      target.level_kwh = std::max(level_kwh, 0.0);
  return reached;
}

double lacking_kwh(const unit_model& model, std::span<const double> power_kw) {
  if (!model.check(power_kw))
    return 0;
  const auto targets = model.targets();
  double sum_kwh = 0;
  for (std::size_t k = 0; const auto& reached : reached_targets(model, targets, power_kw))
    sum_kwh += targets[k++].level_kwh - reached.level_kwh;
  return sum_kwh;
}

std::shared_ptr<const unit_model> lowered_to(const std::shared_ptr<const unit_model>& model,
                                             std::span<const double> power_kw) {
  if (lacking_kwh(*model, power_kw) == 0)
    return model;
  return model->with_targets(reached_targets(*model, model->targets(), power_kw));
}

} // namespace cohort::core
