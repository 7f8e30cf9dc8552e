#pragma once

#include <cohort/plan.hpp>

namespace cohort {

/// What has been measured at a unit or a connection. What is left out follows from the plan.
struct measured_state {
  std::string name;
  std::optional<double> soc{};        ///< Of a store. A car that is away will arrive with it.
  std::optional<double> drawn_kwh{};  ///< In its present stay, by a car that has `energy_kwh`.
  std::optional<double> initial_kw{}; ///< A heat-led unit's load, which is 0 while it is off.
  /// A unit's mean power in the time by which the same news moves the fleet on.
  std::optional<double> measured_kw{};
  std::optional<double> peak_kw{}; ///< A connection's highest import so far, for its peak charges.
};

/// What has happened to a fleet. Its parts are taken in this order.
struct fleet_news {
  std::optional<std::string> time{};  ///< As in a scenario. A clock time is the next such.
  std::vector<std::string> removed{}; ///< Units, or whole entries of units.
  /// Keys of a scenario, with its tables and code. `market` and `negotiation` change key by key, as
  /// does a product, a connection or a unit whose `name` is known. Another name is added. Null
  /// takes a key away. A list of numbers begins at the present start.
  std::optional<scenario> changes{};
  std::vector<std::string> failed{}; ///< Units that are at 0 until they are restored.
  std::vector<std::string> restored{};
  std::vector<measured_state> states{};
  /// With a `time`: the horizon ends where it did, and so gets shorter, as for a re-plan of the
  /// day. Otherwise a time gives it the scenario's length.
  bool keeps_end = false;
};

struct fleet_options {
  options how{};
  /// A store with neither `final_soc` nor `final_value_eur_mwh` values what it has left at the
  /// lowest price that its meter pays. Otherwise that is worth nothing.
  bool values_what_is_left = true;
};

/// A scenario whose horizon moves on, with its units' states and its last plan. One thread at a
/// time may use it. A call that throws leaves it as it was.
class fleet {
public:
  /// Throws input_error or unit_failure, as `scenario::validate` does.
  explicit fleet(const scenario& what, const fleet_options& settings = {});

  /// Opens what `save` has given. Code is not saved, so `code` has to bring the same models,
  /// decoders and units of your own again. Throws input_error.
  static fleet load(std::string_view saved, const options& how = {}, const scenario& code = {});

  fleet(fleet&& other) noexcept;
  fleet& operator=(fleet&& other) noexcept;
  ~fleet();

  /// Plans the present horizon. It ends and throws as `cohort::plan` does, and also throws
  /// input_error where a series ends before the horizon.
  fleet_plan plan(const control& watch = {});

  /// Takes all of it, or throws input_error and takes none. As time passes, the units are taken to
  /// keep the last plan, and beyond that to run their natural schedules.
  void take(const fleet_news& news);

  void advance(std::string time) { take({.time = std::move(time)}); }
  void observe(std::vector<measured_state> states) { take({.states = std::move(states)}); }
  void update(scenario changes) { take({.changes = std::move(changes)}); }
  void add_units(const keys& entry) { update(scenario{}.add_units(entry)); }
  void remove(std::string name) { take({.removed = {std::move(name)}}); }
  void fail(std::string name) { take({.failed = {std::move(name)}}); }
  void restore(std::string name) { take({.restored = {std::move(name)}}); }

  /// The intervals of the next plan.
  fleet_plan::time_axis horizon() const;

  /// When an interval of that horizon starts, as `advance` takes it. It may lie beyond the horizon.
  std::string time(std::size_t interval = 0) const;

  struct unit {
    std::string name;
    std::string type;
    std::optional<double> soc{}; ///< These two as in a `measured_state`.
    std::optional<double> drawn_kwh{};
    bool has_failed = false;
  };

  /// As they are now.
  std::vector<unit> units() const;

  /// All that it knows, as JSON with a version. Files are named, and not held.
  std::string save() const;

private:
  friend core::access;
  struct state;
  explicit fleet(std::unique_ptr<state> own);

  std::unique_ptr<state> state_;
};

} // namespace cohort
