#include "io/plan/stored_plan.hpp"

#include "io/files/text_file.hpp"
#include "io/formats/csv.hpp"
#include "io/plan/name_positions.hpp"
#include "io/plan/plan_files.hpp"
#include "io/plan/schedule_checksum.hpp"
#include "io/plan/schedule_rows.hpp"
#include "io/plan/violation_text.hpp"
#include "io/text.hpp"
#include "problem/own_objective.hpp"
#include "problem/remainder.hpp"

#include <fmt/core.h>

#include <cmath>
#include <set>

namespace cohort::core {
namespace {

constexpr std::size_t most_findings = 20;

plan_record parse_record(const std::filesystem::path& file) {
  try {
    return parse_plan_json(read_text(file));
  } catch (const std::invalid_argument& error) {
    throw input_error({file}, "the file {}", error.what());
  }
}

bool fits_checksum(const plan_record& record, const problem& task, const plan& result,
                   std::size_t threads) {
  return !record.schedules_checksum ||
         schedule_checksum(task, result, threads).fits(*record.schedules_checksum);
}

/// Placements in which only the units that have dropped out are marked, and what each lacks.
std::vector<placement> check_drop_outs(const plan_record& record, const place& at,
                                       const plan_rules& rules, findings& found) {
  std::unordered_map<std::string_view, std::size_t> may_drop;
  for (const auto u : rules.may_drop_out)
    may_drop.emplace(rules.task.units[u].name, u);
  std::vector<placement> placements(rules.task.units.size());
  for (const auto& name : record.dropped_units)
    if (may_drop.contains(name))
      placements[may_drop.at(name)].dropped = true;
    else
      found.add(at,
                fmt::format("unit {} has dropped out, but is not among the scenario's drop_outs",
                            in_quotes(name)));
  for (std::size_t u = 0; u < placements.size(); ++u)
    placements[u].lacking_kwh = record.lack_of(rules.task.units[u].name);
  return placements;
}

/// What a piece of schedules.csv gives.
struct parsed_rows {
  struct row {
    std::optional<std::size_t> unit{};
    schedule power_kw{};
  };

  table cells;
  std::optional<std::string> wrong_label{}; ///< It then has no rows.
  std::vector<row> rows{};
};

parsed_rows parse_rows(table cells, const name_positions& units, const horizon& over) {
  require_name_columns(cells);
  parsed_rows parsed{std::move(cells)};
  const schedule_rows schedules(parsed.cells, leading_schedule_columns, over);
  parsed.wrong_label = schedules.wrong_label();
  for (std::size_t row = 0; row < parsed.cells.rows() && !parsed.wrong_label; ++row) {
    const auto name = name_in_cell(parsed.cells.text(row, 0));
    const auto u = units.find(name);
    parsed.rows.push_back({u, u ? schedules.at(row, name) : schedule{}});
  }
  return parsed;
}

/// Rows are matched by name, so a file that was sorted in a spreadsheet passes too.
void check_rows(parsed_rows& parsed, const name_positions& products, const plan_rules& rules,
                const std::optional<revision>& revised, std::vector<placement>& placements,
                findings& found) {
  const auto& cells = parsed.cells;
  for (std::size_t row = 0; row < parsed.rows.size(); ++row) {
    const auto report = [&](const std::string& cause) { found.add(cells.place_of(row), cause); };
    const auto name = name_in_cell(cells.text(row, 0));
    auto& [u, power_kw] = parsed.rows[row];
    if (!u) {
      report(fmt::format("unit {} is not in the scenario", in_quotes(name)));
      continue;
    }
    auto& placed = placements[*u];
    if (placed.dropped || !placed.power_kw.empty()) {
      report(fmt::format("unit '{}' has {}", name,
                         placed.dropped ? "dropped out, but has a schedule" : "a second schedule"));
      continue;
    }
    placed.power_kw = std::move(power_kw);
    const auto joined = name_in_cell(cells.text(row, 1));
    placed.product = products.find(joined);
    if (!placed.product && !joined.empty())
      report(fmt::format("unit '{}': product {} is not in the scenario", name, in_quotes(joined)));
    else if (const auto broken = check_planned(rules.task, *u, placed, revised))
      report(describe(*broken, name, rules.over));
  }
}

/// Gives the placements their schedules and products.
void read_schedules(const std::filesystem::path& folder, const name_positions& units,
                    const plan_rules& rules, const std::optional<revision>& revised,
                    std::vector<placement>& placements, findings& found) {
  const name_positions products(rules.task.products);
  auto pieces = open_schedules(folder);
  findings of_labels;
  pieces.read(
      rules.threads, [&](table cells) { return parse_rows(std::move(cells), units, rules.over); },
      [&](parsed_rows parsed) {
        if (parsed.wrong_label && !of_labels.any())
          of_labels.add(parsed.cells.place_of_header(), *parsed.wrong_label);
        check_rows(parsed, products, rules, revised, placements, found);
      });
  if (of_labels.any()) { // A plan for another day breaks many rules, which would hide this cause.
    found = std::move(of_labels);
    return;
  }
  for (std::size_t u = 0; u < placements.size(); ++u)
    if (placements[u].power_kw.empty() && !placements[u].dropped)
      found.add({folder / schedules_file_name},
                fmt::format("unit '{}' has no schedule", rules.task.units[u].name));
}

/// Wide enough for a file that a spreadsheet has saved again with 15 digits.
double rounding_of(const problem& task, double value) {
  double size = std::abs(value);
  for (const auto& wanted : task.products)
    size += wanted.over.length(wanted.power_kw);
  return 1e-9 * size;
}

/// Where the members of a product in plan.json differ from those that the schedules give.
std::optional<std::string> other_members(const product_record& stated, const delivery& delivered,
                                         const problem& task) {
  std::multiset<std::string_view> listed(stated.members.begin(), stated.members.end());
  for (const auto member : delivered.members)
    if (const auto& name = task.units[member].name; listed.extract(name).empty())
      return fmt::format("members lacks '{}', which the schedules put into it", name);
  if (listed.empty())
    return std::nullopt;
  return fmt::format("members has {} beyond those that the schedules put into it",
                     in_quotes(*listed.begin()));
}

std::optional<std::string> other_figures(const product_record& stated, std::size_t index,
                                         const plan& result, const plan_rules& rules) {
  const auto& delivered = result.deliveries[index];
  const auto& intervals = rules.task.products[index].over.intervals;
  if (const auto at = place_of_delivery(rules.task.products[index], rules.task); stated.at != at)
    return fmt::format("at is {}, but the scenario has {}", in_quotes(stated.at), in_quotes(at));
  const auto wrong_length = [&](std::string_view key, const std::vector<double>& numbers) {
    return fmt::format("{} has {}, but its window has {}", key, counted(numbers.size(), "number"),
                       counted(intervals.size(), "interval"));
  };
  if (stated.supplied_kw.size() != intervals.size())
    return wrong_length("supplied_kw", stated.supplied_kw);
  if (!stated.price_eur_per_kw.empty() && stated.price_eur_per_kw.size() != intervals.size())
    return wrong_length("price_eur_per_kw", stated.price_eur_per_kw);
  for (std::size_t i = 0; i < intervals.size(); ++i) {
    double summed_kw = 0; // Members can cancel each other, but their rounding does not.
    for (const auto member : delivered.members)
      summed_kw += std::abs(result.placements[member].power_kw[intervals[i]]);
    if (std::abs(stated.supplied_kw[i] - delivered.supplied_kw[i]) > 1e-9 * (1 + summed_kw))
      return fmt::format("supplied_kw is {} at {}, but the schedules give {}",
                         stated.supplied_kw[i], rules.over.label(intervals[i]),
                         delivered.supplied_kw[i]);
  }
  for (const auto& lack : stated.shortages)
    if (lack.intervals.empty() || !std::ranges::includes(intervals, lack.intervals))
      return "a shortage names no intervals, or some outside its window";
  if (std::abs(stated.deviation - delivered.deviation) > rounding_of(rules.task, result.value))
    return fmt::format("deviation is {}, but the schedules give {}", stated.deviation,
                       delivered.deviation);
  if (std::abs(stated.mape - delivered.mape) > 1e-6 * (1 + delivered.mape))
    return fmt::format("mape is {}, but the schedules give {}", stated.mape, delivered.mape);
  return std::nullopt;
}

std::optional<std::string> other_use(const connection_record& record, const connection_use& use,
                                     const horizon& over) {
  const auto& stated = record.use;
  const auto intervals = use.flow_kw.size();
  if ((!record.checksums && stated.flow_kw.size() != intervals) ||
      (!stated.price_eur_per_kw.empty() && stated.price_eur_per_kw.size() != intervals))
    return fmt::format("flow_kw and price_eur_per_kw must have a number for each of {}",
                       counted(intervals, "interval"));
  if (record.checksums && !record.fits_flow_checksum(use.flow_kw))
    return "its checksum is not that of the flow which the schedules give";
  double rounding_kwh = 0;
  for (std::size_t t = 0; t < intervals; ++t) {
    const double rounding_kw = flow_rounding_kw(use.flow_kw[t]);
    if (!record.checksums && std::abs(stated.flow_kw[t] - use.flow_kw[t]) > rounding_kw)
      return fmt::format("flow_kw is {} at {}, but the schedules give {}", stated.flow_kw[t],
                         over.label(t), use.flow_kw[t]);
    rounding_kwh += 2 * rounding_kw * over.step_hours();
  }
  if (std::abs(stated.overload_kwh - use.overload_kwh) > rounding_kwh)
    return fmt::format("overload_kwh is {}, but the schedules give {}", stated.overload_kwh,
                       use.overload_kwh);
  return std::nullopt;
}

std::optional<std::string> other_peaks(std::span<const peak_use> stated, const connection& point,
                                       const connection_use& use) {
  if (stated.size() != use.peaks.size())
    return fmt::format("it has {}, but the scenario has {}", counted(stated.size(), "peak"),
                       counted(use.peaks.size(), "peak charge"));
  for (std::size_t k = 0; k < stated.size(); ++k) {
    const auto& own = use.peaks[k];
    const double rounding_kw = flow_rounding_kw(own.peak_kw);
    if (std::abs(stated[k].peak_kw - own.peak_kw) > rounding_kw ||
        std::abs(stated[k].cost_eur - own.cost_eur) >
            rounding_kw * point.peak_charges[k].price_eur_kw)
      return fmt::format("peaks[{}] is {} kW for {} EUR, but the schedules give {} kW for {} EUR",
                         k, stated[k].peak_kw, stated[k].cost_eur, own.peak_kw, own.cost_eur);
  }
  return std::nullopt;
}

/// Calls `check(stated, index)` for each record that is of one of the scenario's connections or
/// products, and reports those that are unknown, repeated or missing.
void check_by_name(std::string_view noun, const auto& records, const auto& known, const place& at,
                   findings& found, auto check) {
  auto unlisted = positions_by_name(known);
  for (const auto& stated : records)
    if (const auto own = unlisted.extract(stated.name); own.empty())
      found.add(at, fmt::format("{} {} is there twice, or not in the scenario", noun,
                                in_quotes(stated.name)));
    else
      for (const auto& cause : check(stated, own.mapped()))
        if (cause)
          found.add(at, fmt::format("{} '{}': {}", noun, stated.name, *cause));
  for (const auto& each : known)
    if (unlisted.contains(each.name))
      found.add(at, fmt::format("{} '{}' is missing", noun, each.name));
}

/// The costs of nodes' units stay with them, and only their sum is in the plan.
bool has_costs_elsewhere(const plan_record& record, const plan_rules& rules) {
  return !record.nodes.empty() || rules.has_remote_units;
}

void check_costs(const plan_record& record, const place& at, const plan& result,
                 const plan_rules& rules, findings& found) {
  const auto compare = [&](std::string_view key, std::optional<double> stated, double eur) {
    if (stated && std::abs(*stated - eur) > 1e-6 * (1 + std::abs(eur)))
      found.add(at, fmt::format("{} is {}, but the schedules give {}", key, *stated, eur));
  };
  if (!has_costs_elsewhere(record, rules))
    compare("cost_eur", record.cost_eur, result.cost_eur);
  compare("energy_cost_eur", record.energy_cost_eur, result.energy_cost_eur);
  compare("fees_eur", record.fees_eur, result.fees_eur);
  compare("bill_eur", record.bill_eur, result.bill_eur());
}

/// A unit that lacks more than is stated has broken a rule already.
void check_lacks(const plan_record& record, const place& at, const plan& result,
                 const name_positions& units, const plan_rules& rules, findings& found) {
  for (const auto& [name, stated_kwh] : record.lacking_kwh) {
    const auto unit = units.find(name);
    if (!unit) {
      found.add(at, fmt::format("lacking_kwh has unit {}, which is not in the scenario",
                                in_quotes(name)));
      continue;
    }
    const auto& placed = result.placements[*unit];
    if (placed.dropped || result.revised || has_costs_elsewhere(record, rules))
      continue;
    if (const double kwh = lacking_kwh(*rules.task.units[*unit].model, placed.power_kw);
        stated_kwh > kwh + 1e-6 * (1 + kwh))
      found.add(at, fmt::format("unit '{}': lacking_kwh is {}, but its schedule gives {}", name,
                                stated_kwh, kwh));
  }
}

void check_record(const plan_record& record, const place& at, const plan& result,
                  const name_positions& units, const plan_rules& rules, findings& found) {
  const auto& task = rules.task;
  if (std::abs(result.value - record.value) > rounding_of(task, result.value))
    found.add(
        at, fmt::format("the value is {}, but the schedules give {}", record.value, result.value));
  check_costs(record, at, result, rules, found);
  check_lacks(record, at, result, units, rules, found);
  const auto of_connection = [&](const connection_record& stated, std::size_t c) {
    return std::array{other_use(stated, result.connections[c], rules.over),
                      other_peaks(stated.use.peaks, task.connections[c], result.connections[c])};
  };
  const auto of_product = [&](const product_record& stated, std::size_t j) {
    return std::array{other_members(stated, result.deliveries[j], task),
                      other_figures(stated, j, result, rules)};
  };
  if (record.connections)
    check_by_name("connection", *record.connections, task.connections, at, found, of_connection);
  check_by_name("product", record.products, task.products, at, found, of_product);
}

bool starts_with_names(const table& rows) {
  return rows.find_column("unit") == 0 && rows.find_column("product") == 1;
}

/// The first row of some payments that has a unit in another product than the plan has. No unit
/// joins a product at a connection, so its rows fit every plan.
findings check_payments(const table& payments, const name_positions& units, const problem& task,
                        const plan& result) {
  findings found;
  const auto rows = starts_with_names(payments) ? payments.rows() : 0;
  for (std::size_t row = 0; row < rows && !found.any(); ++row) {
    const auto name = name_in_cell(payments.text(row, 0));
    std::string_view joined;
    if (const auto u = units.find(name))
      if (const auto j = result.placements[*u].product)
        joined = task.products[*j].name;
    const auto paid_for = name_in_cell(payments.text(row, 1));
    const auto is_at_connection = [&](const product& sold) {
      return sold.at && sold.name == paid_for;
    };
    if (paid_for != joined && std::ranges::none_of(task.products, is_at_connection))
      found.add(payments.place_of(row),
                fmt::format("these payments are of another plan, in which unit {} had another "
                            "product; delete the file, and settle again",
                            in_quotes(name)));
  }
  return found;
}

/// Whether the folder's other files are those of the plan in plan.json.
findings check_ties(const std::filesystem::path& folder, const plan_record& record,
                    const name_positions& units, const plan_rules& rules, const plan& result) {
  findings found;
  if (!fits_checksum(record, rules.task, result, rules.threads))
    found.add({folder / schedules_file_name}, std::string(of_another_plan));
  if (std::error_code unknown;
      found.any() || !is_regular_file(folder / payments_file_name, unknown))
    return found;
  try {
    table_pieces(folder / payments_file_name, "standard_error")
        .read(
            rules.threads,
            [&](const table& rows) { return check_payments(rows, units, rules.task, result); },
            [&](const findings& more) { found = found.any() ? found : more; });
  } catch (const input_error&) {
    return {}; // It is a file of the user's that only has the name.
  }
  return found;
}

/// Takes what only the negotiation knew.
void adopt(const plan_record& record, const plan_rules& rules, plan& result) {
  const auto& task = rules.task;
  if (has_costs_elsewhere(record, rules)) {
    result.cost_eur = record.cost_eur.value_or(result.cost_eur);
    result.turnover_eur = record.turnover_eur.value_or(result.turnover_eur);
  }
  result.cost_bound_eur = record.cost_bound_eur;
  result.natural_cost_eur = record.natural_cost_eur;
  result.saving_eur = record.saving_eur;
  if (record.connections) {
    const auto connections = positions_by_name(task.connections);
    for (const auto& stated : *record.connections) {
      const auto c = connections.at(stated.name);
      result.connections[c].price_eur_per_kw = stated.prices_over(task.intervals);
      for (std::size_t k = 0; auto& peak : result.connections[c].peaks)
        peak.lowering_eur_kw = stated.use.peaks[k++].lowering_eur_kw;
      if (stated.missing_import_kw > 0 || stated.missing_export_kw > 0)
        result.missing.push_back({c, stated.missing_import_kw, stated.missing_export_kw});
    }
  }
  result.lower_bound = record.lower_bound;
  result.reason = record.reason;
  result.seed = record.seed;
  result.stored_fingerprints = record.fingerprints;
  result.nodes = record.nodes;
  for (const auto& address : record.lost_nodes)
    result.lost_nodes.push_back({address, "it was lost while the plan was made"});
  result.stats.seconds = record.seconds;
  const auto products = positions_by_name(task.products);
  for (const auto& stated : record.products) {
    auto& delivered = result.deliveries[products.at(stated.name)];
    delivered.out_of_reach = stated.out_of_reach;
    delivered.shortages = stated.shortages;
    delivered.price_eur_per_kw = stated.price_eur_per_kw;
  }
}

} // namespace

void findings::add(const place& at, const std::string& cause) {
  if (++count <= most_findings)
    first.emplace_back(input_error(at, cause).what());
}

void findings::append(const findings& later) {
  first.insert(first.end(), later.first.begin(), later.first.end());
  first.resize(std::min(first.size(), most_findings));
  count += later.count;
}

std::string findings::text() const {
  std::string lines;
  for (const auto& line : first)
    lines += line + '\n';
  return lines +
         fmt::format("The plan breaks {}{}.\n", counted(count, "rule"),
                     count > first.size() ? "; the first ones are above" : "") +
         hint;
}

locked_record read_plan_record(const std::filesystem::path& folder) {
  if (std::error_code unknown; is_regular_file(folder, unknown))
    throw input_error({folder},
                      "this is a file, but the command wants the plan's folder, such as {}",
                      in_quotes(folder.has_parent_path() ? folder.parent_path().string() : "."));
  folder_lock lock(folder, folder_lock::purpose::reading);
  return {parse_record(folder / plan_file_name), std::move(lock)};
}

table_pieces open_schedules(const std::filesystem::path& folder) {
  return {folder / schedules_file_name, "unit"};
}

void require_name_columns(const table& schedules) {
  if (!starts_with_names(schedules))
    throw input_error(schedules.place_of_header(),
                      "the first columns must be 'unit' and 'product'");
}

stored_plan read_stored_plan(const std::filesystem::path& folder, const plan_record& record,
                             const plan_rules& rules) {
  stored_plan stored;
  auto& [found, result] = stored;
  auto revised = record.revised ? std::optional{record.revised->of(rules.task)} : std::nullopt;
  if (revised && revised->from >= rules.task.intervals) {
    found.add({folder / plan_file_name}, "it is re-planned from a time outside the horizon");
    return stored;
  }
  const name_positions units(rules.task.units);
  auto placements = check_drop_outs(record, {folder / plan_file_name}, rules, found);
  read_schedules(folder, units, rules, revised, placements, found);
  if (found.any())
    return stored;
  result = assess(rules.task, std::move(placements), std::move(revised), rules.tolerance);
  check_record(record, {folder / plan_file_name}, result, units, rules, found);
  if (found.any() && !record.rated_by.empty() && record.rated_by != own_ratings_of(rules.task))
    found.hint = fmt::format("It was made with {}.\n", record.rated_by);
  if (!found.any())
    found = check_ties(folder, record, units, rules, result);
  if (!found.any())
    adopt(record, rules, result);
  return stored;
}

bool holds_another_plan(const std::filesystem::path& folder, const problem& task,
                        const plan& result, bool same_run, std::size_t threads) {
  if (std::error_code unknown; !exists(folder / plan_file_name, unknown))
    return false;
  const auto record = parse_record(folder / plan_file_name);
  return record.seed != result.seed || (same_run && record.seconds != result.stats.seconds) ||
         std::abs(record.value - result.value) > rounding_of(task, result.value) ||
         !fits_checksum(record, task, result, threads);
}

} // namespace cohort::core
