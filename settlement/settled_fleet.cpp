#include "settlement/settled_fleet.hpp"

#include "io/lists.hpp"
#include "models/measured_store.hpp"

#include <algorithm>

namespace cohort::core {
namespace {

/// `rest` has the intervals from `from` on, and its power counts before `until`.
class partial_model final : public unit_model {
public:
  partial_model(std::shared_ptr<const unit_model> rest, std::size_t from, std::size_t until)
      : rest_(std::move(rest)), from_(from), until_(until),
        natural_(from + rest_->natural().size()) {
    place(rest_->natural(), natural_);
  }

  std::optional<violation> check(std::span<const double> power_kw) const override {
    const auto is_zero = [](double kw) { return kw == 0; };
    if (!std::ranges::all_of(power_kw.first(from_), is_zero) ||
        !std::ranges::all_of(power_kw.subspan(until_), is_zero))
      return violation{"membership", std::nullopt, "it has power while it is no member"};
    auto broken = rest_->check(power_kw.subspan(from_));
    if (!broken || (broken->interval ? from_ + *broken->interval >= until_ : is_listed(power_kw)))
      return std::nullopt;
    return broken;
  }

  const schedule& natural() const override { return natural_; }
  double cost_eur(std::span<const double> /*power_kw*/) const override { return 0; }
  std::optional<std::size_t> listed() const override { return rest_->listed(); }

  sampler samples(random_stream random) const override {
    return [this, draw = rest_->samples(random)](std::size_t k, std::span<double> power_kw) {
      const auto rows = power_kw.size() / natural_.size();
      const auto width = natural_.size() - from_;
      schedule drawn_kw(rows * width);
      draw(k, drawn_kw);
      for (std::size_t row = 0; row < rows; ++row)
        place(std::span{drawn_kw}.subspan(row * width, width),
              power_kw.subspan(row * natural_.size(), natural_.size()));
    };
  }

  schedule approach(const target& wanted, const schedule& start, effort level) const override {
    window counted{{}, {}, wanted.over.distance};
    std::vector<double> wanted_kw;
    for (std::size_t i = 0; i < wanted.over.size(); ++i)
      if (const auto t = wanted.over.intervals[i]; t >= from_ && t < until_) {
        counted.intervals.push_back(t - from_);
        counted.weights.push_back(wanted.over.weights[i]);
        wanted_kw.push_back(wanted.power_kw[i]);
      }
    if (wanted_kw.empty())
      return natural_;
    const schedule start_kw(start.begin() + static_cast<std::ptrdiff_t>(from_), start.end());
    schedule power_kw(natural_.size());
    place(rest_->approach({counted, wanted_kw},
                          rest_->check(start_kw) ? rest_->natural() : start_kw, level),
          power_kw);
    return power_kw;
  }

  model_traits traits() const override { return {.can_approach = rest_->traits().can_approach}; }

private:
  void place(std::span<const double> rest_kw, std::span<double> power_kw) const {
    std::ranges::fill(power_kw, 0);
    std::ranges::copy(rest_kw.first(until_ - from_), power_kw.subspan(from_).begin());
  }

  bool is_listed(std::span<const double> power_kw) const {
    const auto draw = samples({});
    schedule row_kw(power_kw.size());
    return any_index(listed().value_or(0), [&](std::size_t k) {
      draw(k, row_kw);
      return std::ranges::equal(row_kw, power_kw);
    });
  }

  std::shared_ptr<const unit_model> rest_;
  std::size_t from_;
  std::size_t until_;
  schedule natural_;
};

/// A unit that has no choice.
class kept_schedule final : public unit_model {
public:
  explicit kept_schedule(schedule power_kw) : power_kw_(std::move(power_kw)) {}

  std::optional<violation> check(std::span<const double> power_kw) const override {
    if (std::ranges::equal(power_kw, power_kw_))
      return std::nullopt;
    return violation{"schedules", std::nullopt, "it can only keep its schedule"};
  }

  const schedule& natural() const override { return power_kw_; }
  double cost_eur(std::span<const double> /*power_kw*/) const override { return 0; }
  std::optional<std::size_t> listed() const override { return 1; }

  sampler samples(random_stream /*random*/) const override {
    return [this](std::size_t /*k*/, std::span<double> into) {
      std::ranges::copy(power_kw_, into.begin());
    };
  }

private:
  schedule power_kw_;
};

/// A user's decoder knows only whole schedules, and needs a feasible start.
class partial_decoder final : public cohort::decoder {
public:
  partial_decoder(unit whole, const unit_history& history)
      : whole_(std::move(whole)), history_(history) {}

  std::vector<double> decode(const wish& wanted, std::span<const double> start) const override {
    const auto& model = *whole_.model;
    return counted_part(
        whole_.own_decoder->decode(wanted, model.check(start) ? model.natural() : start), history_);
  }

private:
  unit whole_;
  unit_history history_;
};

} // namespace

settled_fleet::settled_fleet(problem planned, std::span<const placement> placements,
                             std::span<const unit_history> histories, std::size_t first_unit)
    : task(std::move(planned)), planned_kw(task.units.size()),
      revised_(histories.empty() ? 0 : task.units.size()) {
  task.membership_required = false;
  task.objective = {};
  task.market_eur_mwh.clear();
  task.connections.clear();
  for (auto& who : task.units)
    who.behind.reset();
  for (auto u = first_unit; const auto& placed : placements) {
    task.units[u].products.clear();
    if (placed.product) {
      task.units[u].products = {*placed.product};
      planned_kw[u] = std::make_shared<const schedule>(placed.power_kw);
    }
    if (placed.product && !histories.empty()) {
      const auto& history = histories[u - first_unit];
      revised_[u] = {planned_kw[u], history};
      if (history.member_from > task.products[*placed.product].over.intervals.front())
        planned_kw[u] = std::make_shared<const schedule>(counted_part(placed.power_kw, history));
    }
    ++u;
  }
}

unit settled_fleet::player(std::size_t u) const {
  const auto& own = task.units[u];
  if (revised_.empty() || own.products.empty())
    return own;
  return partial_member(own, task.products[own.products.front()].over, *revised_[u].whole_kw,
                        revised_[u].history);
}

std::vector<planned_coalition> settled_fleet::coalitions() const {
  std::vector<planned_coalition> all(task.products.size());
  for (std::size_t u = 0; u < task.units.size(); ++u)
    for (const auto j : task.units[u].products) {
      all[j].units.push_back(u);
      all[j].schedules.push_back(planned_kw[u]);
      all[j].are_lists = all[j].are_lists && task.units[u].model->listed();
    }
  return all;
}

std::span<const unit_history> histories_of(const plan& result) {
  return result.revised ? std::span{result.revised->units} : std::span<const unit_history>{};
}

schedule counted_part(schedule power_kw, const unit_history& history) {
  for (std::size_t t = 0; t < power_kw.size(); ++t)
    if (t < history.member_from || t >= history.failed_from.value_or(power_kw.size()))
      power_kw[t] = 0;
  return power_kw;
}

unit partial_member(unit whole, const window& over, const schedule& planned_kw,
                    const unit_history& history) {
  const bool is_late = history.present_from > 0 || history.member_from > over.intervals.front();
  const auto from = is_late ? std::max(history.present_from, history.member_from) : 0;
  const auto until = history.failed_from.value_or(planned_kw.size());
  if (!is_late)
    whole.model = without_measured_levels(std::move(whole.model));
  if (!is_late && !history.failed_from) // Targets that have given way stay as low.
    if (auto planned = lowered_to(whole.model, planned_kw); !planned->check(planned_kw)) {
      whole.model = std::move(planned);
      return whole;
    }

  auto member = whole;
  std::shared_ptr<const unit_model> rest;
  if (from < until && from <= over.intervals.back() && until > over.intervals.front())
    rest = is_late
               ? whole.model->after(std::span{planned_kw}.first(from), history.present_from).model
               : whole.model;
  if (rest)
    member.model =
        std::make_shared<partial_model>(without_measured_levels(std::move(rest)), from, until);
  else
    member.model = std::make_shared<kept_schedule>(counted_part(planned_kw, history));
  if (whole.own_decoder)
    member.own_decoder =
        std::make_shared<partial_decoder>(std::move(whole), unit_history{0, from, until});
  return member;
}

} // namespace cohort::core
