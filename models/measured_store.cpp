#include "models/measured_store.hpp"

#include <algorithm>

namespace cohort::core {
namespace {

class measured_store final : public unit_model {
public:
  measured_store(std::shared_ptr<const store_model> model, std::vector<measured_level> levels)
      : unmeasured(std::move(model)), levels_(std::move(levels)) {}

  std::optional<violation> check(std::span<const double> power_kw) const override {
    const auto since = levels_.back().interval;
    const auto [rest, waived] = after(power_kw.first(since), 0);
    auto broken = rest->check(power_kw.subspan(since));
    if (broken && broken->interval)
      *broken->interval += since;
    return broken ? broken : waived;
  }

  continuation after(std::span<const double> past_kw, std::size_t present_from) const override {
    const auto first_later =
        std::ranges::upper_bound(levels_, past_kw.size(), {}, &measured_level::interval);
    auto rest = unmeasured->after_measuring(past_kw, present_from, {levels_.begin(), first_later});
    std::vector<measured_level> later(first_later, levels_.end());
    for (auto& level : later)
      level.interval -= past_kw.size();
    if (!later.empty())
      rest.model = with_levels(rest.model, std::move(later));
    return rest;
  }

  std::optional<store_levels> store(std::span<const double> power_kw) const override {
    auto all = unmeasured->store(power_kw).value();
    auto& level_kwh = all.level_kwh;
    const double kept = unmeasured->kept_share();
    double gained_kwh = 0;
    auto next = levels_.begin();
    for (std::size_t t = 0; t < level_kwh.size(); ++t) {
      gained_kwh *= kept;
      if (next != levels_.end() && next->interval == t)
        gained_kwh = (next++)->kwh - level_kwh[t];
      level_kwh[t] += gained_kwh;
    }
    return all;
  }

  std::shared_ptr<const unit_model>
  with_targets(std::span<const store_target> lowered) const override {
    return with_levels(unmeasured->with_targets(lowered), levels_);
  }

  model_traits traits() const override { return unmeasured->traits(); }
  const schedule& natural() const override { return unmeasured->natural(); }
  sampler samples(random_stream random) const override { return unmeasured->samples(random); }
  std::optional<power_limits> limits() const override { return unmeasured->limits(); }
  std::vector<store_target> targets() const override { return unmeasured->targets(); }
  double cost_eur(std::span<const double> power_kw) const override {
    return unmeasured->cost_eur(power_kw);
  }
  std::size_t starts(std::span<const double> power_kw) const override {
    return unmeasured->starts(power_kw);
  }
  store_refill refill(std::span<const double> power_kw) const override {
    return unmeasured->refill(power_kw);
  }

  const std::shared_ptr<const store_model> unmeasured;

private:
  /// What a store's model gives is one again.
  static std::shared_ptr<const unit_model>
  with_levels(const std::shared_ptr<const unit_model>& model, std::vector<measured_level> levels) {
    return std::make_shared<measured_store>(std::static_pointer_cast<const store_model>(model),
                                            std::move(levels));
  }

  std::vector<measured_level> levels_; ///< Not empty.
};

} // namespace

std::shared_ptr<const unit_model> with_measured_levels(std::shared_ptr<const store_model> model,
                                                       std::vector<measured_level> levels) {
  if (levels.empty())
    return model;
  for (const auto& level : levels)
    if (auto arrived = model->without_trip(level.interval))
      model = std::move(arrived);
  return std::make_shared<measured_store>(std::move(model), std::move(levels));
}

std::shared_ptr<const unit_model> without_measured_levels(std::shared_ptr<const unit_model> model) {
  if (const auto* measured = dynamic_cast<const measured_store*>(model.get()))
    return measured->unmeasured;
  return model;
}

} // namespace cohort::core
