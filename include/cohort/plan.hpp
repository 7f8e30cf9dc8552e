#pragma once

#include <cohort/csv_style.hpp>
#include <cohort/job.hpp>
#include <cohort/scenario.hpp>

#include <span>

namespace cohort {

/// A feasible schedule for each unit, and the product that it serves. It never changes, and is
/// cheap to copy. The views in what it returns last as long as any copy of it.
class fleet_plan {
public:
  struct unit {
    std::string_view name;
    std::string_view product; ///< Empty if it stays out.
    std::span<const double> power_kw;
    double lacking_kwh = 0;    ///< Of its targets, which have given way to a limit.
    std::string_view behind{}; ///< Its connection, or empty.
  };

  struct product {
    std::string_view name;
    std::vector<std::string_view> members;
    std::span<const double> supplied_kw; ///< For each interval of its window.
    double deviation = 0;
    double mape = 0;
    bool met = false;
    /// What one more kW of it would have added to the cost, in each interval of its window. NaN
    /// where it is missed or past, and empty if the plan has no such prices.
    std::span<const double> price_eur_per_kw{};
  };

  struct connection {
    std::string_view name;
    std::span<const double> flow_kw; ///< Export is positive.
    double overload_kwh = 0;
    /// What one more kW of its limit would have saved in each interval. NaN where an overload or a
    /// lack leaves that without meaning, and empty if the plan has no such prices.
    std::span<const double> price_eur_per_kw;
    /// With every connection's limits so much higher, all of them and all targets would have been
    /// kept. Both are 0 in a plan that fits, or that was cut short before it knew.
    double missing_import_kw = 0;
    double missing_export_kw = 0;
    std::string_view behind{}; ///< The next connection towards the grid, or empty.
  };

  /// A connection's peak charge, and the peak that the plan has chosen under it.
  struct peak {
    std::string_view connection;
    bool of_export = false;
    double price_eur_kw = 0;
    double floor_kw = 0;
    double peak_kw = 0;
    double cost_eur = 0;
    /// What a peak that is a kW lower would add to all other costs, at least. NaN if not known.
    double lowering_eur_kw = 0;
  };

  /// A row of bills.csv.
  struct bill {
    std::string_view connection;
    double import_kwh = 0;
    double export_kwh = 0;
    double peak_kw = 0;
    double energy_eur = 0;
    double fees_eur = 0;
    double bill_eur = 0;
  };

  /// A row of states.csv.
  struct store {
    std::string_view unit;
    std::vector<double> soc; ///< After each interval. NaN where the file has an empty cell.
  };

  struct lost_node {
    std::string address;
    std::string cause;
  };

  struct change {
    std::string_view unit;
    std::string_view cause; ///< As in plan.json, such as "failed" or "stepped_in".
    std::string_view detail;
  };

  /// What a product asks for.
  struct target {
    std::span<const std::size_t> intervals; ///< Its window.
    std::span<const double> power_kw;
  };

  /// A row of trace.csv.
  struct tick {
    double value = 0;
    double mape = 0;
    std::uint64_t messages = 0; ///< Since the start.
  };

  struct time_axis {
    std::optional<std::chrono::sys_seconds> start; ///< None if the horizon has no date.
    std::string zone;                              ///< Its IANA name.
    std::chrono::minutes step{};
    std::size_t intervals = 0;
  };

  /// One without units or products.
  fleet_plan();

  /// Reads the plan in a folder. Throws input_error unless it passes `check`, in all but an
  /// overload or a lack that it states.
  static fleet_plan read(const scenario& of, const std::filesystem::path& folder,
                         const options& how = {});

  std::vector<unit> units() const;
  std::vector<product> products() const;
  std::vector<connection> connections() const;

  /// One for each peak charge, in the scenario's order.
  std::vector<peak> peaks() const;
  /// One for each meter. No energy is on two of them.
  std::vector<bill> bills() const;
  /// One for each battery, car and heat store, except those of nodes.
  std::vector<store> states() const;

  /// One for each product.
  std::vector<target> targets() const;

  /// The intervals of its schedules. Those of a re-plan begin where the first plan's did.
  time_axis horizon() const;

  /// Whether some connection's flow passes its limit.
  bool is_overloaded() const;
  /// What all units together lack of their targets.
  double lacking_kwh() const;

  /// These are as in plan.json.
  double bill_eur() const;
  std::optional<double> saving_eur() const;
  double value() const;
  double lower_bound() const;
  double cost_eur() const;
  double energy_cost_eur() const;
  double fees_eur() const;
  std::optional<double> cost_bound_eur() const;
  std::string_view stop_reason() const;
  std::string json() const;

  /// That JSON with two more keys: `times` has each interval's label, and `schedules` each unit's
  /// power in kW under its name.
  std::string json_with_schedules() const;

  /// One for each tick of a simulation, from tick 0, and none for another plan. Throws input_error
  /// if the plan was read from a folder whose trace.csv is damaged.
  std::vector<tick> trace() const;

  /// Their units are missing.
  std::vector<lost_node> lost_nodes() const;

  /// Of a re-plan: the units that differ from the earlier plan.
  std::vector<change> changes() const;

  /// What the caller should know of its scenario and, in a re-plan, of the past.
  std::vector<std::string> notes() const;

  /// For people: the bill, a table of the products, what is missed or overloaded, and why it ended.
  std::string summary() const;
  /// Only the sentences on overloads, on what units lack, and on the products that are not met.
  std::string shortfalls() const;

  /// Writes plan.json and the files beside it, all or none, and returns their paths.
  std::vector<std::filesystem::path> write(const std::filesystem::path& folder,
                                           csv_style style = csv_style::plain) const;

private:
  friend core::access;
  struct state;

  std::shared_ptr<const state> state_;
};

/// Lets the agents negotiate. At the time limit, or on a request to stop, the plan is the best so
/// far. Throws input_error, unit_failure or objective_failure. With nodes it also throws
/// std::runtime_error if no unit is left, and `cancelled` on a stop before all have answered.
fleet_plan plan(const scenario& what, const options& how = {}, const control& watch = {});

class planning : public job<fleet_plan> {
public:
  /// Waits for the round under way, and returns a snapshot of the plan, while the agents go on.
  /// Its stop reason is "interrupted". Do not call it from `on_progress`.
  fleet_plan best_so_far() const;

private:
  friend planning plan_async(scenario what, options how, control watch);
  struct state;
  planning(scenario what, options how, control watch, const std::shared_ptr<state>& shared);

  std::shared_ptr<state> state_;
};

planning plan_async(scenario what, options how = {}, control watch = {});

/// Throws input_error unless a plan of this scenario could be written into the folder, which it
/// creates. Call it first, so that no plan is found only to be lost.
void prepare_folder(const std::filesystem::path& folder, const scenario& what,
                    const options& how = {});

} // namespace cohort
