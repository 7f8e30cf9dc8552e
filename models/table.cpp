// A unit that is known only by a list of its schedules.

#include "models/unit_type.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cohort::core {
namespace {

class table final : public unit_model {
public:
  table(std::shared_ptr<const schedule_table> schedules, series costs)
      : schedules_(std::move(schedules)), costs_(std::move(costs)),
        natural_(schedules_->intervals) {
    const auto cheapest = costs_ ? std::ranges::min_element(*costs_) - costs_->begin() : 0;
    schedules_->copy_row(static_cast<std::size_t>(cheapest), natural_);
  }

  std::optional<violation> check(std::span<const double> power_kw) const override {
    if (cheapest_row_like(power_kw))
      return std::nullopt;
    return violation{"schedules", std::nullopt, "the schedule is not one of the table's"};
  }

  const schedule& natural() const override { return natural_; }

  double cost_eur(std::span<const double> power_kw) const override {
    return costs_ ? listed_cost_eur(cheapest_row_like(power_kw).value()) : 0;
  }

  std::optional<std::size_t> listed() const override { return schedules_->rows(); }

  double listed_cost_eur(std::size_t k) const override { return costs_ ? (*costs_)[k] : 0; }

  sampler samples(random_stream /*random*/) const override {
    return [this](std::size_t k, std::span<double> power_kw) { schedules_->copy_row(k, power_kw); };
  }

private:
  std::optional<std::size_t> cheapest_row_like(std::span<const double> power_kw) const {
    std::optional<std::size_t> found;
    const auto search = [&](const auto& all) {
      const auto rows = schedules_->rows();
      for (std::size_t k = 0; k < rows && (costs_ || !found); ++k)
        if (std::equal(power_kw.begin(), power_kw.end(), &all[k * power_kw.size()]) &&
            (!found || listed_cost_eur(k) < listed_cost_eur(*found)))
          found = k;
    };
    std::visit(search, schedules_->power_kw);
    return found;
  }

  std::shared_ptr<const schedule_table> schedules_;
  series costs_;
  schedule natural_;
};

std::shared_ptr<const unit_model> make_table(settings& given, const environment& /*at*/,
                                             random_stream /*random*/) {
  const auto* listed = given.find("schedules");
  if (listed == nullptr)
    throw unit_error({"schedules", {}, "a table needs schedules: a list, a CSV or a .npy file"});
  const auto& schedules = std::get<std::shared_ptr<const schedule_table>>(*listed);
  const auto* priced = given.find("costs");
  const auto costs = priced != nullptr ? std::get<series>(*priced) : nullptr;
  if (costs && costs->size() != schedules->rows())
    throw unit_error({"costs",
                      {},
                      fmt::format("there are {} costs for {} schedules, but each needs one",
                                  costs->size(), schedules->rows())});
  return std::make_shared<table>(schedules, costs);
}

} // namespace

unit_type table_type() {
  return {"table",
          {{"schedules", key_kind::schedules, -largest_number},
           {"costs", key_kind::numbers, -largest_number}},
          make_table};
}

} // namespace cohort::core
