#include "living/living_fleet.hpp"

#include "config/suggestion.hpp"
#include "config/time_keys.hpp"
#include "io/text.hpp"
#include "living/carrying_out.hpp"
#include "living/measurements.hpp"

#include <fmt/core.h>

namespace cohort::core {
namespace {

/// Each takes a reading of the scenario, so a time that is mistyped must not ask for thousands.
constexpr std::int64_t most_skipped_horizons = 1000;

} // namespace

living_fleet::living_fleet(std::shared_ptr<const edited_scenario> keys, bool values_what_is_left)
    : keys_(std::move(keys)), first_(read_horizon(keys_->root().at("horizon"))),
      now_(first_.start(0)), values_what_is_left_(values_what_is_left) {}

living_fleet::living_fleet(const field& root, const load_options& asked, bool values_what_is_left)
    : living_fleet(std::make_shared<const edited_scenario>(root, asked), values_what_is_left) {
  if (const auto& faults = present()->faults; !faults.empty())
    throw faults.begin()->second;
}

const std::shared_ptr<const scenario>& living_fleet::present() {
  if (is_built_)
    return latest_->loaded;
  rolling rolled{.now = now_,
                 .states = states_,
                 .removed = keys_->removed(),
                 .values_what_is_left = values_what_is_left_,
                 .serves_cars_at_once = serves_cars_at_once_,
                 .shortened_by = shortened_by_};
  for (std::size_t i = 0; const auto* name : keys_->amended().keys)
    rolled.amended.emplace(trimmed(name->text), keys_->amended().items[i++]);
  auto asked = keys_->additions();
  asked.parsed = parsed_;
  asked.rolled = std::make_shared<const rolling>(std::move(rolled));
  const auto loaded = std::make_shared<const scenario>(load_scenario(keys_->root(), asked));
  latest_ = std::make_shared<const built>(built{loaded, name_positions(loaded->task.units)});
  is_built_ = true;
  return latest_->loaded;
}

void living_fleet::keep(std::span<const placement> placements) {
  const auto& task = present()->task;
  kept_plan kept{now_, task.intervals};
  kept.units.reserve(placements.size());
  for (std::size_t u = 0; u < placements.size(); ++u) {
    const auto& [joined, power_kw, dropped, lacking_kwh] = placements[u];
    kept.units.emplace(task.units[u].name,
                       kept_plan::part{joined ? task.products[*joined].name : "",
                                       dropped ? schedule(task.intervals) : power_kw});
  }
  kept_ = std::make_shared<const kept_plan>(std::move(kept));
}

std::span<const double> living_fleet::kept_kw(const std::string& name) const {
  const auto found = kept_->units.find(name);
  if (found == kept_->units.end())
    return {};
  const auto passed = static_cast<std::size_t>(-over().intervals_until(kept_->start));
  return std::span{found->second.power_kw}.subspan(std::min(passed, kept_->intervals));
}

void living_fleet::advance(instant to, std::span<const measured_state> measured) {
  std::unordered_map<std::string_view, double> measured_kw;
  for (const auto& own : measured)
    if (own.measured_kw)
      measured_kw[own.name] = *own.measured_kw;
  while (now_ < to) {
    const auto from = over();
    const auto planned =
        from.intervals_until(kept_->start) + static_cast<std::int64_t>(kept_->intervals);
    const auto most = planned > 0 ? planned : static_cast<std::int64_t>(from.intervals());
    carry_out(static_cast<std::size_t>(std::min(from.intervals_until(to), most)), measured_kw);
  }
}

void living_fleet::carry_out(std::size_t intervals,
                             const std::unordered_map<std::string_view, double>& measured_kw) {
  const auto loaded = present();
  const auto& task = loaded->task;
  carrying_out passed(*loaded, intervals);
  schedule past_kw;
  for (std::size_t u = 0; u < task.units.size(); ++u) {
    const auto& who = task.units[u];
    const auto planned_kw = kept_kw(who.name);
    const bool keeps_plan = !planned_kw.empty() && !passed.before(u).has_failed;
    if (const auto measured = measured_kw.find(who.name); measured != measured_kw.end())
      past_kw.assign(intervals, measured->second);
    else if (keeps_plan)
      past_kw.assign(planned_kw.begin(), planned_kw.end());
    else
      past_kw = who.model->make_natural();
    past_kw.resize(intervals);
    passed.add(u, past_kw,
               keeps_plan && !task.products.empty() ? kept_->units.at(who.name).product : "");
  }
  const auto flows_kw = passed.flows_kw();
  states_ = std::make_shared<const carried_states>(std::move(passed).finish(flows_kw));
  now_ = loaded->over.start(intervals);
  is_built_ = false;
}

instant living_fleet::read_time(const std::string& time, bool keeps_end) const {
  const given_text given(no_file, "time", time);
  const auto from = over();
  if (bare_number_in(given->text()))
    given->reject("be a time such as 12:15 or 2027-01-15 12:15");
  const auto when = read_instant(*given, from);
  const auto passed = from.intervals_until(when);
  if (passed < 0)
    given->reject(fmt::format("not be before the fleet's time, {}", from.label(0)));
  const auto index = static_cast<std::size_t>(passed);
  if (from.start(index) != when)
    given->reject(fmt::format("be the start of an interval, such as {} or {}", from.label(index),
                              from.label(index + 1)));
  if (keeps_end && index >= from.intervals())
    given->reject(
        fmt::format("be before the end that is to be kept, {}", from.label(from.intervals())));
  if (passed > most_skipped_horizons * static_cast<std::int64_t>(from.intervals()))
    given->reject(fmt::format("be at most {} horizons after the fleet's time, {}",
                              most_skipped_horizons, from.label(0)));
  return when;
}

const unit* living_fleet::find_unit(std::string_view name) {
  if (!latest_ || !latest_->units.find(name))
    present();
  const auto u = latest_->units.find(name);
  return u ? &latest_->loaded->task.units[*u] : nullptr;
}

void living_fleet::refuse_name(std::string_view key, std::string_view name) {
  const auto& units = present()->task.units;
  words like;
  for (const auto& who : units)
    if (units.size() <= 10 || resembles(folded(name), folded(who.name)))
      like.emplace_back(who.name);
  input_error error({no_file}, "{}: there is no unit {}{}", key, in_quotes(name),
                    like.empty() ? "" : "; " + suggestion(name, like));
  error.fault.key = key;
  throw error;
}

void living_fleet::remove(const std::string& name) {
  auto rest = keys_->without(name, [this](auto member) { return find_unit(member) != nullptr; });
  if (!rest)
    refuse_name("removed", name);
  keys_ = std::move(rest);
  is_built_ = false;
}

/// A unit that could not be built before either is no reason to refuse the changes.
void living_fleet::change(const field& changes, const load_options& brought) {
  auto before = *this;
  keys_ = keys_->with(changes, brought, static_cast<std::uint32_t>(first_.intervals_until(now_)),
                      [&](auto member) { return before.find_unit(member) != nullptr; });
  is_built_ = false;
  for (const auto& [name, fault] : present()->faults)
    if (!before.present()->faults.contains(name))
      throw fault;
}

void living_fleet::observe(const fleet_news& news) {
  auto next = *states_;
  for (const auto& [key, names, has_failed] :
       {std::tuple{"failed", &news.failed, true}, {"restored", &news.restored, false}})
    for (const auto& name : *names) {
      if (find_unit(name) == nullptr)
        refuse_name(key, name);
      next.units[name].has_failed = has_failed;
    }
  for (const auto& measured : news.states) {
    if (measured.peak_kw)
      take_peak(measured, *present(), next);
    if (measured.peak_kw && !says_of_a_unit(measured))
      continue;
    const auto* who = find_unit(measured.name);
    if (who == nullptr)
      refuse_name("states", measured.name);
    const auto& loaded = *latest_->loaded;
    take_state(measured, who->type,
               loaded.own_model_of(static_cast<std::size_t>(who - loaded.task.units.data())),
               next.units[measured.name].state);
  }
  states_ = std::make_shared<const carried_states>(std::move(next));
  is_built_ = false;
}

void living_fleet::take(const fleet_news& news, const field* changes, const load_options& brought) {
  const auto to = news.time ? read_time(*news.time, news.keeps_end) : now_;
  for (const auto& measured : news.states)
    require_sound(measured, to > now_);
  const auto passed = static_cast<std::size_t>(over().intervals_until(to));
  for (const auto& measured : news.states)
    if (measured.measured_kw) {
      const auto& loaded = *present();
      const auto u = latest_->units.find(measured.name);
      if (const auto* model = u ? loaded.own_model_of(*u) : nullptr)
        require_possible(loaded.task.units[u.value_or(0)], *model, measured.measured_kw.value_or(0),
                         loaded.task.intervals);
    }
  advance(to, news.states);
  if (const auto by = news.keeps_end ? shortened_by_ + passed : 0;
      news.time && by != shortened_by_) {
    shortened_by_ = by;
    is_built_ = false;
  }
  if (!news.removed.empty()) {
    std::ranges::for_each(news.removed, [this](const auto& name) { remove(name); });
    // Another unit may come by such a name, and starts afresh.
    auto states = *states_;
    auto kept = *kept_;
    present();
    const auto is_gone = [&](const auto& own) { return !latest_->units.find(own.first); };
    std::erase_if(states.units, is_gone);
    std::erase_if(kept.units, is_gone);
    states_ = std::make_shared<const carried_states>(std::move(states));
    kept_ = std::make_shared<const kept_plan>(std::move(kept));
  }
  if (changes != nullptr)
    change(*changes, brought);
  if (!news.failed.empty() || !news.restored.empty() || !news.states.empty())
    observe(news);
}

} // namespace cohort::core
