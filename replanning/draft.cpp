#include "replanning/draft.hpp"

#include "io/lists.hpp"
#include "io/plan/name_positions.hpp"
#include "io/plan/schedule_rows.hpp"
#include "io/plan/violation_text.hpp"
#include "io/text.hpp"

#include <fmt/core.h>

#include <cmath>

namespace cohort::core {
namespace {

constexpr std::size_t most_noted_targets = 100;
constexpr std::size_t most_noted_breaches = 10;

/// A schedule has changed if it has by a milliwatt.
constexpr double least_change_kw = 1e-6;

bool has_power(std::span<const double> power_kw) {
  return std::ranges::any_of(power_kw, [](double kw) { return std::abs(kw) > least_change_kw; });
}

bool has_ended(const product_record& sold, std::size_t from) {
  return sold.end && *sold.end <= from;
}

bool has_begun(const product_record& sold, std::size_t from) {
  return sold.end && *sold.end < from + sold.supplied_kw.size();
}

/// Whether a delivery was under way when the horizon moved on, with this unit as a member.
bool is_bound(const unit& who) {
  return who.start && who.start->must_join;
}

void require_later_time(const horizon& over, const earlier_plan& earlier, std::size_t from) {
  if (const auto& revised = earlier.record.revised; revised && from < revised->from)
    throw input_error({"--from"},
                      fmt::format("{} is in the past of the earlier plan, which was itself "
                                  "re-planned from {}",
                                  over.label(from), over.label(revised->from)));
}

void add_notes(std::span<const std::string> all, std::size_t most,
               std::vector<std::string>& notes) {
  std::ranges::copy(all.first(std::min(most, all.size())), std::back_inserter(notes));
  if (all.size() > most)
    notes.push_back(
        fmt::format("note: the same holds for {}", counted(all.size() - most, "more unit")));
}

/// Whether a unit's power in an interval supplies its product, or one at a connection before it.
bool counts_towards_product(const problem& task, std::size_t u, const placement& placed,
                            std::size_t t) {
  return any_index(task.products.size(), [&](std::size_t j) {
    const auto& sold = task.products[j];
    return (placed.product == j || is_supplied_behind(sold, task.units[u], task.connections)) &&
           std::ranges::binary_search(sold.over.intervals, t);
  });
}

} // namespace

draft::draft(const problem& whole, const horizon& times, const earlier_plan& planned,
             const events& since)
    : task(whole), over(times), earlier(planned), record(planned.record), from(since.from),
      units(whole.units.size()), motives(units.size(), change_cause::stepped_in),
      open_(open_products(whole, from)), rows_(units.size()), causes_(units.size()),
      is_off_plan_(units.size()), connections_(whole.connections.size()) {
  require_fitting_times(over, earlier, from);
  require_later_time(over, earlier, from);
  take_over(since.nodes);
  compare_products();
  take_events(since);
  if (record.connections) {
    const auto known = positions_by_name(task.connections);
    for (const auto& stated : *record.connections)
      if (const auto found = known.find(stated.name); found != known.end())
        connections_[found->second] = &stated;
  }
}

schedule draft::earlier_kw(std::size_t u) const {
  auto power_kw = rows_[u]->power_kw;
  power_kw.resize(task.intervals);
  return power_kw;
}

void draft::compare_products() {
  for (const auto& sold : record.products) {
    if (sold.members.empty() || !has_begun(sold, from) || sold.is_among(task))
      continue;
    if (std::ranges::count(task.products, sold.name, &product::name) > 0)
      throw input_error(earlier.at,
                        fmt::format("product {} has begun with `at: {}`, so that cannot change",
                                    in_quotes(sold.name), sold.at));
    if (!has_ended(sold, from))
      throw input_error(earlier.at,
                        fmt::format("this is a plan of another scenario: its product {} has begun, "
                                    "but is not in this one. To end it early, set its power to 0 "
                                    "from then on",
                                    in_quotes(sold.name)));
    notes_.push_back(
        fmt::format("note: product {} has been delivered, but is no longer in the "
                    "scenario, so settle it with the earlier plan; this one pays nothing for it",
                    in_quotes(sold.name)));
  }
  for (const auto& wanted : task.products)
    if (const auto last = wanted.over.intervals.back();
        last < from && std::ranges::count(record.products, wanted.name, &product_record::name) == 0)
      throw input_error(earlier.at,
                        fmt::format("product {} is new, but has ended at {}; if a later day is "
                                    "meant, give its times a date",
                                    in_quotes(wanted.name), over.label(last + 1)));
}

void draft::take_over(std::size_t nodes) {
  const name_positions known(task.units);
  const name_positions products(task.products);
  std::vector<const earlier_plan::row*> gone;
  for (const auto& held : earlier.rows) {
    const auto found = known.find(held.unit);
    if (!found) {
      gone.push_back(&held);
      continue;
    }
    const auto u = *found;
    if (std::exchange(rows_[u], &held) != nullptr)
      throw input_error(earlier.at, fmt::format("unit '{}' has a second schedule", held.unit));
    auto& power_kw = units[u].placed.power_kw = held.power_kw;
    power_kw.resize(std::min(power_kw.size(), task.intervals));
    units[u].placed.lacking_kwh = task.keeps_targets ? 0 : record.lack_of(held.unit);
    if (record.revised)
      units[u].history = record.revised->history_of(held.unit);
    keep_product(u, held, products.find(held.product));
  }
  let_go(gone, nodes);
  for (const auto& sold : record.products)
    if (sold.at != own_power && !sold.is_among(task))
      for (const auto& member : sold.members)
        if (const auto u = known.find(member); u && rows_[*u] != nullptr)
          leave_product(*u, sold.name);
  for (std::size_t u = 0; u < units.size(); ++u)
    if (rows_[u] == nullptr) {
      units[u] = {{.power_kw = schedule(from)}, {.present_from = from}};
      causes_[u] = {task.units[u].name, change_cause::added};
    }
}

void draft::keep_product(std::size_t u, const earlier_plan::row& held,
                         std::optional<std::size_t> joined) {
  auto& [placed, history] = units[u];
  if (is_bound(task.units[u]) && !history.failed_from)
    joined = task.units[u].start->product;
  if (joined && !task.products[*joined].at)
    placed.product = joined;
  if (placed.product || held.product.empty())
    return;
  history.member_from = 0;
  leave_product(u, held.product);
}

/// Where a product is withdrawn or moved before its end, its members go back to what is natural.
void draft::leave_product(std::size_t u, const std::string& name) {
  const auto sold = std::ranges::find(record.products, name, &product_record::name);
  if (units[u].history.failed_from || (sold != record.products.end() && has_ended(*sold, from)))
    return;
  units[u].placed.power_kw.resize(from);
  causes_[u] = {task.units[u].name, change_cause::own_rules,
                fmt::format("product '{}' {}", name,
                            std::ranges::count(task.products, name, &product::name) > 0
                                ? "has another `at`"
                                : "is no longer in the scenario")};
}

void draft::let_go(const std::vector<const earlier_plan::row*>& gone, std::size_t nodes) {
  const auto has_work_left = [&](const earlier_plan::row* held) {
    return has_power(std::span{held->power_kw}.subspan(from));
  };
  const bool lacks_nodes = !gone.empty() && nodes + record.lost_nodes.size() < record.nodes.size();
  if (lacks_nodes || (gone.size() == earlier.rows.size() && !earlier.has_moved) ||
      2 * std::ranges::count_if(gone, has_work_left) > std::ssize(earlier.rows))
    throw input_error(
        earlier.at,
        fmt::format("this is a plan of another scenario: {} of its {} are not in this one, such as "
                    "{}{}",
                    gone.size(), counted(earlier.rows.size(), "unit"), in_quotes(gone.at(0)->unit),
                    record.nodes.empty() ? "" : ". It was made with --node"));
  for (const auto* held : gone) {
    const auto sold = std::ranges::find(task.products, held->product, &product::name);
    if (sold != task.products.end() && passed_of(*sold, from) > 0)
      throw input_error(earlier.at,
                        fmt::format("unit {} is not in the scenario, but is a member of '{}', "
                                    "which has begun; keep it there, and name it with --failed",
                                    in_quotes(held->unit), sold->name));
    if (has_power(std::span{held->power_kw}.first(from)))
      throw input_error(earlier.at,
                        fmt::format("unit {} is not in the scenario, but has run before {}, which "
                                    "the flows and the bill must count; keep it there, and name it "
                                    "with --failed if it is to run no more",
                                    in_quotes(held->unit), over.label(from)));
    removed_.push_back({held->unit, change_cause::removed});
  }
}

void draft::take_metering(std::size_t u, const schedule& metered_kw) {
  auto& [placed, history] = units[u];
  std::optional<std::size_t> despite_failure;
  for (std::size_t t = 0; t < metered_kw.size(); ++t) {
    if (std::isnan(metered_kw[t]) || metered_kw[t] == placed.power_kw[t])
      continue;
    if (counts_towards_product(task, u, placed, t))
      promised_kw_[task.units[u].name].try_emplace(t, placed.power_kw[t]);
    if (std::abs(metered_kw[t] - placed.power_kw[t]) > least_change_kw) {
      if (!history.failed_from)
        is_off_plan_[u] = true;
      else if (t >= *history.failed_from && !despite_failure)
        despite_failure = t;
    }
    placed.power_kw[t] = metered_kw[t];
  }
  if (despite_failure)
    breaches_.push_back(fmt::format(
        "note: the past is taken as fact: unit '{}' has failed, but was metered at {:g} kW at {}. "
        "It is still planned at 0",
        task.units[u].name, metered_kw[*despite_failure], over.label(*despite_failure)));
}

/// Says where the plan stands in for a metered unit's readings, since the earlier plan was made.
void draft::note_gaps(std::span<const schedule> metered_kw) {
  std::vector<std::string> gaps;
  for (std::size_t u = 0; u < metered_kw.size(); ++u) {
    const auto& history = units[u].history;
    const auto end = std::min(metered_kw[u].size(), history.failed_from.value_or(from));
    std::string stretches;
    for (auto t = std::max(record.counted_from(), history.present_from); t < end; ++t) {
      const auto first = t;
      while (t < end && std::isnan(metered_kw[u][t]))
        ++t;
      if (t > first)
        stretches += fmt::format("{} from {} to {}", stretches.empty() ? "" : " and",
                                 over.label(first), over.label(t));
    }
    if (!stretches.empty())
      gaps.push_back(fmt::format(
          "note: unit '{}' has no readings{}, so it is taken to have kept its plan then",
          task.units[u].name, stretches));
  }
  add_notes(gaps, most_noted_breaches, notes_);
}

void draft::take_events(const events& since) {
  if (record.revised)
    promised_kw_ = record.revised->promised_kw;
  for (std::size_t u = 0; u < since.metered_kw.size(); ++u)
    take_metering(u, since.metered_kw[u]);
  note_gaps(since.metered_kw);
  for (const auto u : since.measured)
    is_off_plan_[u] = true;
  for (const auto u : since.failed) {
    auto& [placed, history] = units[u];
    if (history.failed_from)
      continue;
    history.failed_from = from;
    placed.power_kw.resize(from);
    if (placed.product && passed_of(task.products[*placed.product], from) == 0)
      placed.product.reset();
    causes_[u] = {task.units[u].name, change_cause::failed};
  }
}

resumed_part draft::part_of(const std::vector<std::size_t>& some) const {
  resumed_part part{from, some};
  part.held.reserve(some.size());
  for (const auto u : some)
    part.held.push_back(units[u]);
  return part;
}

void draft::restore(resumed_part part) {
  for (std::size_t i = 0; const auto u : part.units)
    units[u] = std::move(part.held[i++]);
}

void draft::set_rest(std::size_t u, const schedule& rest_kw) {
  units[u].placed.lacking_kwh = 0;
  units[u].placed.power_kw.resize(task.intervals);
  std::ranges::copy_backward(rest_kw, units[u].placed.power_kw.end());
}

double draft::departure(std::size_t u, const schedule& rest_kw) const {
  const auto& placed = units[u].placed;
  double squares = 0;
  for (auto t = from; t < task.intervals; ++t)
    if (const double off_kw = placed.power_kw[t] - rest_kw[t - from];
        std::abs(off_kw) > least_change_kw && !counts_towards_product(task, u, placed, t))
      squares += off_kw * off_kw;
  return squares;
}

bool draft::supplies_a_product(std::size_t u) const {
  return units[u].placed.product || std::ranges::any_of(task.products, [&](const product& sold) {
           return is_supplied_behind(sold, task.units[u], task.connections);
         });
}

std::vector<schedule> draft::flows_kw() const {
  std::vector direct_kw(task.connections.size(), schedule(task.intervals));
  for (std::size_t u = 0; u < units.size(); ++u)
    if (const auto c = task.units[u].behind)
      std::ranges::transform(units[u].placed.power_kw, direct_kw[*c], direct_kw[*c].begin(),
                             std::plus{});
  return flows_of(task.connections, std::move(direct_kw));
}

void draft::hear(std::size_t u, const unit_review& said) {
  const auto& name = task.units[u].name;
  set_rest(u, said.rest_kw);
  units[u].placed.lacking_kwh = said.lacking_kwh;
  if (said.broken && !causes_[u]) {
    auto avoided = *said.broken;
    avoided.cause.insert(0, "under the earlier schedule, ");
    causes_[u] = {name, change_cause::own_rules, describe(avoided, over)};
  }
  if (said.waived)
    waived_.push_back("note: the past has put a target out of reach: " +
                      describe(*said.waived, name, over));
  else if (said.past && said.past->interval >= record.counted_from()) // Else it has been noted.
    breaches_.push_back("note: the past is taken as fact: " + describe(*said.past, name, over));
}

void draft::place(std::size_t u, const placement& rest) {
  auto& [placed, history] = units[u];
  set_rest(u, rest.power_kw);
  placed.lacking_kwh = rest.lacking_kwh;
  const auto has_begun = [&](std::optional<std::size_t> j) {
    return j && passed_of(task.products[*j], from) > 0;
  };
  if (has_begun(placed.product))
    return;
  placed.product = rest.product ? std::optional{open_[*rest.product]} : std::nullopt;
  history.member_from = has_begun(placed.product) ? from : 0;
}

bool draft::differs(std::size_t u) const {
  const auto& placed = units[u].placed;
  const auto& before = *rows_[u];
  if (placed.product
          ? task.products[*placed.product].name != before.product && !is_bound(task.units[u])
          : std::ranges::count(task.products, before.product, &product::name) > 0)
    return true;
  for (auto t = from; t < std::min(placed.power_kw.size(), before.power_kw.size()); ++t)
    if (std::abs(placed.power_kw[t] - before.power_kw[t]) > least_change_kw)
      return true;
  return false;
}

plan draft::finish(double tolerance) && {
  revision revised{.from = from,
                   .start_s = over.start(0).time_since_epoch().count(),
                   .changes = std::move(removed_),
                   .notes = std::move(notes_),
                   .promised_kw = std::move(promised_kw_)};
  add_notes(waived_, most_noted_targets, revised.notes);
  add_notes(breaches_, most_noted_breaches, revised.notes);
  std::vector<placement> placements;
  placements.reserve(units.size());
  for (std::size_t u = 0; u < units.size(); ++u) {
    if (causes_[u] || differs(u))
      revised.changes.push_back(causes_[u].value_or(unit_change{task.units[u].name, motives[u]}));
    revised.units.push_back(units[u].history);
    placements.push_back(std::move(units[u].placed));
  }
  std::ranges::stable_sort(revised.changes, {}, &unit_change::cause);
  return assess(task, std::move(placements), std::move(revised), tolerance);
}

} // namespace cohort::core
