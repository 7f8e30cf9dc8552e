#pragma once

#include "io/plan/name_positions.hpp"
#include "living/edited_scenario.hpp"
#include "problem/plan.hpp"

#include <cohort/fleet.hpp>

namespace cohort::core {

/// The schedules that the units are taken to run.
struct kept_plan {
  struct part {
    std::string product;
    schedule power_kw;
  };

  instant start{};
  std::size_t intervals = 0;
  std::unordered_map<std::string, part> units{};
};

/// A scenario whose horizon moves on, with its states and its last plan. It has no actors, and is
/// cheap to copy. A call that throws input_error may have changed it in part.
class living_fleet {
public:
  /// At the scenario's own start. It refuses all that a plan would.
  living_fleet(const field& root, const load_options& asked, bool values_what_is_left);

  /// Opens what `saved` has given. `asked` brings all that is not saved.
  static living_fleet restored(std::string_view saved, const load_options& asked);
  std::string saved() const;

  horizon over() const { return first_.moved_to(now_).shortened_by(shortened_by_); }
  const carried_states& states() const { return *states_; }

  /// The scenario as of now. It may have a `lack`.
  const std::shared_ptr<const scenario>& present();

  /// As it was last read, which may be before the latest news.
  const std::shared_ptr<const scenario>& latest() const { return latest_->loaded; }

  /// From now on a stay that the horizon cuts asks for all that the car lacks, and not for a share.
  void serve_cars_at_once() {
    serves_cars_at_once_ = true;
    is_built_ = false;
  }

  /// Takes a placement for each of the present units as what they will run.
  void keep(std::span<const placement> placements);
  /// What a unit is taken to run from now on, as far as that has been planned.
  std::span<const double> kept_kw(const std::string& name) const;

  /// Carries the kept schedules out up to the start of an interval, and beyond them the natural
  /// ones. Units with a `measured_kw` have run that instead.
  void advance(instant to, std::span<const measured_state> measured = {});

  /// `changes` and `brought` are the keys and the additions of the news' scenario, if it has one.
  void take(const fleet_news& news, const field* changes, const load_options& brought);

private:
  living_fleet(std::shared_ptr<const edited_scenario> keys, bool values_what_is_left);

  instant read_time(const std::string& time, bool keeps_end) const;
  void carry_out(std::size_t intervals,
                 const std::unordered_map<std::string_view, double>& measured_kw);
  void change(const field& changes, const load_options& brought);
  void remove(const std::string& name);
  void observe(const fleet_news& news);

  /// The scenario as it was last built, and its names.
  struct built {
    std::shared_ptr<const scenario> loaded;
    name_positions units;
  };

  /// Null if there is no such unit now. It holds until the next build.
  const unit* find_unit(std::string_view name);
  [[noreturn]] void refuse_name(std::string_view key, std::string_view name);

  std::shared_ptr<const edited_scenario> keys_;
  horizon first_;
  instant now_;
  std::size_t shortened_by_ = 0; ///< As in a `rolling`.
  bool values_what_is_left_;
  bool serves_cars_at_once_ = false;
  std::shared_ptr<const carried_states> states_ = std::make_shared<const carried_states>();
  std::shared_ptr<const kept_plan> kept_ = std::make_shared<const kept_plan>();
  std::shared_ptr<parsed_files> parsed_ = std::make_shared<parsed_files>();
  std::shared_ptr<const built> latest_;
  bool is_built_ = false; ///< The latest is up to date.
};

} // namespace cohort::core
