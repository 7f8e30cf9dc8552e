#pragma once

#include "models/calm.hpp"
#include "models/footprint.hpp"
#include "models/price_answer.hpp"
#include "models/random.hpp"
#include "models/tariff.hpp"
#include "models/unit_state.hpp"
#include "models/window.hpp"

#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>

namespace cohort::core {

/// The first rule that a schedule breaks.
struct violation {
  std::string rule;                    ///< The key that states the rule, such as "ramp_kw".
  std::optional<std::size_t> interval; ///< Empty where the schedule is wrong as a whole.
  std::string cause;                   ///< Such as "the load changes by 3 kW, but at most 2 ...".
};

/// The share of a unit's size by which rounding may carry a schedule past a limit.
inline constexpr double rounding = 1e-9;

/// How hard a model searches for a schedule.
enum class effort {
  frugal, ///< Quick, and it cycles no battery in preparation for the window.
  quick,
  thorough,
};

/// Fills `power_kw` with feasible schedules k, k + 1 and so on, as many as it holds. The same
/// number gives the same schedule, on any thread.
using sampler = std::function<void(std::size_t k, std::span<double> power_kw)>;

/// A sampler from a function that writes a single schedule.
template <class Write>
sampler one_by_one(std::size_t intervals, Write write) {
  return [intervals, write](std::size_t k, std::span<double> power_kw) {
    for (; !power_kw.empty(); power_kw = power_kw.subspan(intervals))
      write(k++, power_kw.first(intervals));
  };
}

/// The least and the most power that a unit can have in each interval, whatever its store holds.
struct power_limits {
  schedule least_kw;
  schedule most_kw;
};

/// The intervals in which a car is plugged in, and what it is to leave with.
struct store_stay {
  std::size_t arrive = 0;
  std::size_t depart = 0;
  double wanted_kwh = 0; ///< As it was asked for, even if that is out of reach. 0 if nothing was.
};

/// What a schedule does to a unit's store.
struct store_levels {
  std::vector<double> level_kwh; ///< At the start, and after each interval.
  double capacity_kwh = 0;
  double least_final_kwh = 0;
  double reserve_kwh = 0;  ///< Kept in it,
  double headroom_kwh = 0; ///< and kept free.
  /// What it must hold at the start of some intervals, as when a car leaves.
  std::vector<std::pair<std::size_t, double>> due_kwh{};
  std::vector<store_stay> stays{}; ///< Only a car has any.
  bool is_session = false;         ///< Its levels only count what it has drawn.
};

/// What it takes to bring a store back to the level at which it began. Both may be negative.
struct store_refill {
  double drawn_kwh = 0; ///< Electricity from the grid.
  double cost_eur = 0;  ///< The unit's own cost.
};

/// The priority of a battery or a heat store, whose target gives way before that of any car.
inline constexpr double store_priority = std::numeric_limits<double>::lowest();

/// Which questions a model can answer from its rules.
struct model_traits {
  bool can_approach = true;
  price_response response = price_response::none;
  bool can_relax = false; ///< It answers a question that `is_relaxed`.
  /// It gains by losing energy where it is paid for consuming. It then switches too.
  bool can_cycle = false;
  /// The size of what a kW for an interval costs it, if any schedule at all has a cost.
  std::optional<double> cost_per_kw{};
  /// For a unit that can pause at any time, and so answers `keep_within`: its least load.
  std::optional<double> least_load_kw{};
  double priority = store_priority; ///< The targets of a higher one give way later.
  /// Unless 0, it takes a meter into its answers to prices, and this is its largest power.
  double metered_kw = 0;
};

class unit_model;

/// What a unit can still do once a part of the horizon has passed.
struct continuation {
  /// Over the intervals that are left. Null for a unit that can only keep its schedule.
  std::shared_ptr<const unit_model> model{};
  /// A rule that the past has put out of reach. The model gets as near to it as it can.
  std::optional<violation> waived{};
};

/// One unit's rules and costs. A model never changes, so an agent shares it with its children.
class unit_model {
public:
  virtual ~unit_model() = default;

  virtual model_traits traits() const { return {}; }

  /// Checks a schedule of the horizon's length in double precision.
  virtual std::optional<violation> check(std::span<const double> power_kw) const = 0;

  /// The feasible schedule that the unit runs when nothing is asked of it.
  virtual const schedule& natural() const = 0;
  /// The same. A model that can work it out quickly keeps none until `natural` is called.
  virtual schedule make_natural() const { return natural(); }

  /// The private cost of a feasible schedule.
  virtual double cost_eur(std::span<const double> power_kw) const = 0;

  /// Carries stores, ramps and minimum times on from the first intervals, of which there are fewer
  /// than the horizon has. They are fact, even if they break rules. The unit is in its first state
  /// at `present_from`. If a feasible schedule begins with them, its rest is feasible too.
  virtual continuation after(std::span<const double> /*past_kw*/,
                             std::size_t /*present_from*/) const {
    return {};
  }

  /// What it takes into a later horizon after these first intervals, which are fact. It was built
  /// for a moved horizon, from the state `before`.
  virtual unit_state state_after(std::span<const double> /*past_kw*/, unit_state before) const {
    return before;
  }

  /// For a battery or a car: the last interval in which a schedule takes more from its store than
  /// is there, or puts in more than fits. A schedule that was feasible does so only if the store's
  /// first level or its size has been edited. `now` is the first interval that has not passed.
  virtual std::optional<std::size_t> last_overrun(std::span<const double> /*power_kw*/,
                                                  std::size_t /*now*/) const {
    return std::nullopt;
  }

  /// The number of schedules, for a unit that can list them all; its sampler then gives each once.
  virtual std::optional<std::size_t> listed() const { return std::nullopt; }

  /// The cost of listed schedule k.
  virtual double listed_cost_eur(std::size_t /*k*/) const { return 0; }

  /// The sampler must not outlive the model.
  virtual sampler samples(random_stream random) const = 0;

  /// A schedule close to the target, found from the unit's own rules and the feasible schedule
  /// `start`. A unit that lists its schedules has no need for this.
  virtual schedule approach(const target& /*wanted*/, const schedule& start,
                            effort /*level*/) const {
    return start;
  }

  /// Adds its answer to the sums, and sets `power_kw` to it unless that is null. The centre must be
  /// feasible. `hint` is any number at first, and then what the last call has left there.
  virtual void answer_prices(const price_question& /*asked*/, double& /*hint*/,
                             price_sums& /*sums*/, schedule* /*power_kw*/) const {}

  /// Adds what `answer_prices` reads of the model and of this centre.
  virtual void add_footprint(footprint& read, std::span<const double> centre_kw) const {
    read.add(*this);
    read.add_all(centre_kw);
  }

  /// Its term of a Lagrangian bound: no feasible schedule makes more than this at a price for each
  /// interval, after `cost_scale` times its own cost. A unit that lists its schedules has no need
  /// for this either.
  virtual double most_profit(std::span<const double> /*prices*/, double /*cost_scale*/,
                             effort /*level*/) const {
    return std::numeric_limits<double>::infinity();
  }

  /// The same for a model that takes a meter, with what it earns there beyond resting.
  virtual double most_profit_at(const meter_rows& /*meter*/,
                                std::span<const double> /*prices*/) const {
    return std::numeric_limits<double>::infinity();
  }

  /// For a unit that switches: schedules that cost little at a tariff, found from its rules.
  virtual std::vector<schedule> follow(const tariff_question& /*asked*/) const { return {}; }

  /// These two give a schedule that should cost about as much as the present one, or none. It may
  /// break the unit's rules. The first is the calmest among ties, and the second has no dust.
  virtual schedule break_ties(const calm_question& /*asked*/) const { return {}; }
  virtual schedule sweep_up(const calm_question& /*asked*/) const { return {}; }

  /// Whether it leaves sun or wind unused.
  virtual bool curtails(std::span<const double> /*power_kw*/) const { return false; }

  /// How often a unit that switches begins to run.
  virtual std::size_t starts(std::span<const double> /*power_kw*/) const { return 0; }

  virtual std::optional<power_limits> limits() const { return std::nullopt; }

  /// The targets that may give way to a limit, by rising interval.
  virtual std::vector<store_target> targets() const { return {}; }

  /// The same unit with some of those targets at a lower level.
  virtual std::shared_ptr<const unit_model>
  with_targets(std::span<const store_target> /*lowered*/) const {
    return nullptr;
  }

  /// A feasible schedule near `near_kw`, found in one walk. It stays within the room as far as its
  /// rules allow, and charges what the goals ask for as far as the room allows.
  virtual schedule keep_within(const power_limits& /*room*/, std::span<const double> /*near_kw*/,
                               std::span<const store_target> /*goals*/) const {
    return natural();
  }

  /// What it takes to bring the store from where this schedule leaves it back to its first level.
  virtual store_refill refill(std::span<const double> /*power_kw*/) const { return {}; }

  virtual std::optional<store_levels> store(std::span<const double> /*power_kw*/) const {
    return std::nullopt;
  }
};

/// Each target at the level that a schedule reaches of it.
std::vector<store_target> reached_targets(const unit_model& model,
                                          std::span<const store_target> targets,
                                          std::span<const double> power_kw);

/// What a schedule lacks of the model's targets, summed. It is 0 if it keeps all rules.
double lacking_kwh(const unit_model& model, std::span<const double> power_kw);

/// The model with its targets lowered to what a schedule reaches, or itself if that lacks nothing.
std::shared_ptr<const unit_model> lowered_to(const std::shared_ptr<const unit_model>& model,
                                             std::span<const double> power_kw);

} // namespace cohort::core
