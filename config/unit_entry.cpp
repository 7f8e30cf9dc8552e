#include "config/unit_entry.hpp"

#include "config/code_keys.hpp"
#include "config/field.hpp"
#include "config/joinable.hpp"
#include "config/recurring_times.hpp"
#include "config/section_keys.hpp"
#include "config/time_keys.hpp"
#include "io/infer/header_words.hpp"
#include "io/infer/time_columns.hpp"
#include "io/lists.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace cohort::core {
namespace {

words keys_for(std::span<const unit_type> types) {
  auto known = key_names(section::typed_unit);
  for (const auto& type : types)
    for (const auto& key : type.keys) {
      known.push_back(key.name);
      if (key.kind == key_kind::schedules)
        std::ranges::copy(key_names(section::beside_schedules), std::back_inserter(known));
    }
  return known;
}

/// It also refuses the keys that are not of that type.
const unit_type& read_type(const field& entry) {
  if (unit_entry::has_model(entry)) {
    static const unit_type own{own_type_name, {}, nullptr};
    entry.allow_keys(key_names(section::own_unit));
    return own;
  }
  if (!entry.find("type")) // A misspelt key explains more than a missing one.
    entry.allow_keys(keys_for(unit_types()));
  const auto names = names_of_all(unit_types());
  const auto given = entry.at("type");
  const auto typed = folded(given.text());
  const auto is_part = [&](std::string_view name) { return has_word(typed, {name}); };
  if (std::ranges::none_of(names, is_part) &&
      has_word(typed, {"load", "demand", "consumer", "consumption", "household", "building",
                       "house", "home", "baseload"}))
    given.complain(fmt::format("is {}, but a load that cannot be controlled is no unit; give it as "
                               "the load_kw of a connection. One that can start later has the type "
                               "shiftable",
                               in_quotes(given.text())));
  const auto spelled = std::ranges::find(names, typed);
  const auto& type =
      unit_types()[spelled != names.end() ? static_cast<std::size_t>(spelled - names.begin())
                                          : given.choice(names)];
  entry.allow_keys(keys_for({&type, 1}));
  return type;
}

table_layout read_layout(const field& entry) {
  const auto layout = entry.find("layout");
  if (!layout)
    return table_layout::whichever_fits;
  const bool in_rows = layout->choice({"rows", "columns"}) == 0;
  if (!in_rows && entry.at("schedules").is_list())
    layout->complain("is for files; in the scenario, each inner list is a schedule");
  return in_rows ? table_layout::rows : table_layout::columns;
}

bool is_range(const field& given) {
  return given.is_mapping() && (given.find("min") || given.find("max"));
}

bool is_series(const field& given) {
  return given.is_list() || given.find_if_mapping("file") || given.find_if_mapping("values") ||
         given.node().text.ends_with(".csv");
}

/// A number as the value of a key that takes one, or a series.
setting as_setting(double number, const unit_key& key, const horizon& over) {
  if (key.kind == key_kind::per_interval)
    return std::make_shared<const std::vector<double>>(over.intervals(), number);
  return number;
}

column_index column_named(const fleet_list& list, const unit_type& type, std::string_view name) {
  const auto key = std::ranges::find(type.keys, name, &unit_key::name);
  return key == type.keys.end() ? std::nullopt : list.column_of(*key);
}

/// How to read 01/02/2027, if another of the list's dates tells.
std::optional<date_order> order_of_dates(const fleet_list& list, column_index arrive,
                                         column_index depart) {
  for (const auto column : {arrive, depart})
    for (std::size_t row = 0; column && row < list.size(); ++row)
      if (const auto text = list.rows().text(row, *column); has_part(text, "/")) {
        const bool day_first = parse_timestamp(text, date_order::day_first).has_value();
        if (day_first != parse_timestamp(text, date_order::month_first).has_value())
          return day_first ? date_order::day_first : date_order::month_first;
      }
  return std::nullopt;
}

/// A time that comes twice, as the clocks go back, is the one that makes the stay shorter.
std::optional<instant> dated_time(std::string_view text, std::optional<date_order> order,
                                  const horizon& over, bool arrives) {
  if (text.size() <= std::string_view("00:00:00").size())
    return std::nullopt;
  const auto stamp = order ? parse_timestamp(text, *order) : parse_unambiguous(text);
  if (!stamp || !stamp->day || !stamp->clock_seconds)
    return std::nullopt;
  if (stamp->utc_offset_seconds)
    return cctz::convert(stamp->civil() - *stamp->utc_offset_seconds, cctz::utc_time_zone());
  const auto found = over.zone().lookup(stamp->civil());
  if (found.kind == cctz::time_zone::civil_lookup::SKIPPED)
    return found.trans;
  return arrives ? found.post : found.pre;
}

enum class stay_overlap { none, cut, whole };

stay_overlap overlap_of(const dated_stay& own, const fleet_list& list, column_index depart_column,
                        const horizon& over, bool is_moved) {
  const auto start = over.start(0);
  const auto end = over.start(over.intervals());
  const auto came = own.arrive.value_or(start);
  if (came >= end || (own.has_no_end && came < start - (is_moved ? end - start : cctz::seconds(0))))
    return stay_overlap::none;
  if (own.has_no_end)
    return stay_overlap::whole;
  const auto left = own.depart
                        ? *own.depart
                        : read_instant(*list.cell(own.row, *depart_column, "depart"), over, came);
  if (!own.arrive && left <= start)
    return stay_overlap::none;
  if (came >= start && left <= end)
    return stay_overlap::whole;
  const auto [first, last] = intervals_within(over, came, left);
  return first < last ? stay_overlap::cut : stay_overlap::none;
}

/// The rows of a list that are planned. Empty if none has a dated stay.
std::optional<stays_in_horizon> find_dated_stays(const entry_members& members,
                                                 const unit_type& type, const horizon& over,
                                                 bool is_moved) {
  const auto& list = *members.list();
  const auto arrive = column_named(list, type, "arrive");
  const auto depart = column_named(list, type, "depart");
  if (!over.dated() || (!arrive && !depart))
    return std::nullopt;
  const auto order = order_of_dates(list, arrive, depart);
  stays_in_horizon found;
  std::size_t dated = 0;
  std::size_t cut = 0;
  for (std::size_t member = 0; member < members.size(); ++member) {
    const auto row = members.row_of(member);
    dated_stay own{row};
    if (arrive)
      own.arrive = dated_time(list.rows().text(row, *arrive), order, over, true);
    if (depart)
      own.depart = dated_time(list.rows().text(row, *depart), order, over, false);
    own.has_no_end = own.arrive && (!depart || list.rows().is_missing(row, *depart));
    const auto overlap =
        own.is_dated() ? overlap_of(own, list, depart, over, is_moved) : stay_overlap::whole;
    dated += own.is_dated() ? 1 : 0;
    cut += overlap == stay_overlap::cut ? 1 : 0;
    if (overlap != stay_overlap::none)
      found.kept.push_back(own);
  }
  if (dated == 0)
    return std::nullopt;
  const auto note = [&](std::size_t count, std::string_view what) {
    if (count > 0 && !is_moved)
      found.notes.push_back(fmt::format("{}: note: {} of {} stays {} {}", list.file().string(),
                                        count, members.size(), count == 1 ? "is" : "are", what));
  };
  note(members.size() - found.kept.size(), "outside the horizon, and skipped");
  note(cut, "cut by the horizon; each keeps that share of its energy_kwh, or all of its final_soc");
  return found;
}

/// An appliance without a profile runs for an hour.
std::size_t profile_length(const settings& keys, const horizon& over) {
  for (const auto* key : {"load_kw", "generation_kw", "profile_kw"})
    if (const auto* stated = std::get_if<series>(keys.find(key)))
      return (*stated)->size();
  return static_cast<std::size_t>(60 / over.step_minutes());
}

std::size_t product_to_join(const field& given, const words& names, const problem& task) {
  const auto j = given.choice(names);
  if (task.products[j].at)
    given.complain(fmt::format("is {}, which {}", in_quotes(names[j]), cannot_be_joined));
  return j;
}

} // namespace

unit_entry::unit_entry(const field& item, const problem& task, bool has_connections,
                       scenario_data& data, const load_options& asked)
    : entry_(as_entry(item, "unit")), type_(&read_type(entry_)),
      members_(entry_, {type_->name, type_->keys}, data, has_connections), list_(members_.list()),
      comes_closest_(asked.past.is_replan || asked.rolled) {
  if (const auto given = entry_.find("model"))
    own_model_ = model_named(*given, asked.code);
  if (const auto given = entry_.find("decoder"))
    own_decoder_ = decoder_named(*given, asked.code);
  if (list_ != nullptr)
    dated_ = find_dated_stays(members_, *type_, data.over(), data.rolled() != nullptr);
  if (dated_)
    members_.keep_rows(vector_of(dated_->kept, &dated_stay::row));
  for (const auto& key : type_->keys)
    if (auto from = read_source(entry_, key, data))
      sources_.push_back(std::move(*from));
  if (const auto given = entry_.find("unreachable"))
    comes_closest_ = given->choice({"refuse", "closest"}) == 1;
  read_allowed_products(task);
  read_listed_products(task);
}

void unit_entry::refuse_unmapped_products() const {
  if (list_ != nullptr)
    entry_.through([&] { list_->refuse_unmapped_products(); });
}

void unit_entry::read_by_names(std::span<const std::string_view> names, connection_names& grid,
                               scenario_data& data) {
  behind_ = members_.behind(names, grid);
  for (auto& from : sources_)
    if (from.by_name)
      for (auto& numbers : members_.own_series(*from.by_name, *from.key, data))
        from.own.push_back(std::make_shared<const std::vector<double>>(std::move(numbers)));
  const auto* rolled = data.rolled();
  if (rolled == nullptr || rolled->amended.empty() || !members_.are_many())
    return;
  for (std::size_t member = 0; member < names.size(); ++member)
    if (const auto own = rolled->amended.find(names[member]); own != rolled->amended.end())
      amend(member, field(*own->second, entry_.file()).owned_by("unit", own->first), grid, data);
}

void unit_entry::amend(std::size_t member, const field& keys, connection_names& grid,
                       scenario_data& data) {
  auto known = names_of_all(type_->keys);
  known.insert(known.end(), {"name", "behind"});
  keys.allow_keys(known);
  if (const auto behind = keys.find("behind"))
    behind_[member] = grid.index_of(*behind);
  for (const auto& key : type_->keys)
    if (auto from = keys.find(key.name) ? read_source(keys, key, data) : std::nullopt) {
      from->column.reset();
      if (const auto given = std::exchange(from->by_name, std::nullopt))
        from->shared = data.per_interval(*given, key);
      amended_[member].push_back(std::move(*from));
    }
}

std::vector<const unit_entry::source*> unit_entry::sources_of(std::size_t member) const {
  auto all = vector_of(sources_, [](const source& from) { return &from; });
  if (const auto own = amended_.find(member); own != amended_.end())
    for (const auto& from : own->second) {
      std::erase_if(all, [&](const source* other) { return other->key == from.key; });
      all.push_back(&from);
    }
  return all;
}

std::optional<unit_entry::source> unit_entry::read_source(const field& keys, const unit_key& key,
                                                          scenario_data& data) const {
  source from{.key = &key, .column = members_.column_of(key)};
  const bounds allowed{key.least, key.most};
  const auto given = keys.find(key.name);
  if (!given) {
    if (!from.column)
      return std::nullopt;
  } else if (key.is_time() || key.kind == key_kind::stays)
    from.time = given;
  else if (key.kind == key_kind::flag)
    from.shared = given->flag();
  else if (key.kind == key_kind::schedules)
    from.shared = data.schedules(*given, read_layout(entry_));
  else if (key.kind != key_kind::number && members_.differ_in(*given))
    from.by_name = given;
  else if (key.kind == key_kind::numbers)
    from.shared = data.numbers(*given, key);
  else if (key.kind == key_kind::number && is_series(*given))
    given->complain("takes a number or a range such as {min: 0.1, max: 0.2}, but no series");
  else if (is_range(*given) || (given->is_mapping() && key.kind == key_kind::number))
    from.range = read_range(
        *given, [&](const field& end) { return std::min(end.number(allowed), largest_number); });
  else if (key.kind == key_kind::per_interval || given->is_mapping() || is_series(*given))
    from.shared = data.per_interval(*given, key);
  else
    from.shared = given->number(allowed);
  return from;
}

/// A column that names none of the scenario's products is about something else, such as a make.
void unit_entry::read_listed_products(const problem& task) {
  const auto column = list_ != nullptr ? list_->product_column() : std::nullopt;
  if (!column)
    return;
  const auto names = names_of_all(task.products);
  const bool names_a_product = any_index(list_->size(), [&](auto row) {
    return !list_->is_blank(row, *column) &&
           std::ranges::count(names, folded(list_->cell(row, *column, "product")->node().text),
                              folded) > 0;
  });
  listed_products_.resize(names_a_product ? size() : 0);
  for (std::size_t member = 0; member < listed_products_.size(); ++member)
    if (const auto row = members_.row_of(member); !list_->is_blank(row, *column))
      listed_products_[member] =
          product_to_join(*list_->cell(row, *column, "product"), names, task);
}

void unit_entry::read_allowed_products(const problem& task) {
  const auto given = entry_.find("products");
  if (!given) {
    products_ = joinable_products(task);
    return;
  }
  const auto names = names_of_all(task.products);
  std::set<std::size_t> chosen;
  for (const auto& name : given->one_or_more())
    chosen.insert(product_to_join(name, names, task));
  if (chosen.empty() && task.membership_required)
    given->complain("is empty, but membership is required");
  products_.assign(chosen.begin(), chosen.end());
}

void unit_entry::add_times(bare_times& of_scenario, bare_times& of_list) const {
  for (const auto& from : sources_) {
    if (from.time)
      of_scenario.add(*from.time);
    if (!from.column || !from.key->is_time())
      continue;
    for (std::size_t row = 0; row < list_->size(); ++row)
      if (bare_number_in(list_->rows().text(row, *from.column)))
        of_list.add(*list_->cell(row, *from.column, from.key->name));
  }
}

std::vector<std::string> unit_entry::notes() const {
  auto all = list_ != nullptr ? list_->notes() : std::vector<std::string>{};
  if (dated_)
    all.insert(all.end(), dated_->notes.begin(), dated_->notes.end());
  return all;
}

/// A row without its energy would be the default car, unless it has a store of its own.
void unit_entry::require_energy(const settings& own, std::size_t member,
                                std::string_view name) const {
  const auto is_given = [&](std::string_view key) { return own.find(key) != nullptr; };
  if (std::ranges::none_of(words{"energy_kwh", "capacity_kwh", "soc", "final_soc"}, is_given))
    throw input_error(members_.place_of(member),
                      "unit '{}': energy_kwh is empty; fill it in, or give the entry an "
                      "energy_kwh for such rows",
                      name);
}

settings unit_entry::settings_of(std::size_t member, std::string_view name,
                                 const scenario_data& data, const random_stream& random) const {
  const auto& over = data.over();
  const bool is_moved = data.rolled() != nullptr;
  unit_clock clock(over);
  const auto row = members_.row_of(member);
  const auto dates = dated_ ? dated_->kept[member] : dated_stay{};
  const auto in_cell = [&](const unit_key& key, std::size_t column) -> setting {
    if (!key.is_time() && key.kind != key_kind::flag)
      return as_setting(list_->number(row, column, name), key, over);
    const auto cell = list_->cell(row, column, key.name, name);
    const auto& given = *cell;
    if (key.name == "arrive" || key.name == "depart")
      return static_cast<double>(clock.read_listed(
          given, key.kind, dates.is_dated(), key.name == "arrive" ? dates.arrive : dates.depart));
    if (key.is_time())
      return static_cast<double>(clock.read(given, key.kind, random));
    return given.flag();
  };

  settings own;
  bool lacks_energy = false;
  const auto take = [&](const source& from) {
    const auto& key = *from.key;
    if (is_moved && key.is_time())
      return;
    const bool is_filled = members_.has_cell(member, from.column) &&
                           (!dates.has_no_end || key.kind != key_kind::end_time);
    if (is_filled)
      own.set(key.name, in_cell(key, *from.column));
    else if (from.by_name)
      own.set(key.name, from.own[member]);
    else if (from.shared)
      own.set(key.name, *from.shared);
    else if (key.kind == key_kind::stays)
      own.set(key.name, clock.read_stays(*from.time, random.fork(key.name), !is_moved));
    else if (from.time)
      own.set(key.name,
              static_cast<double>(clock.read(*from.time, key.kind, random.fork(key.name))));
    else if (from.range) {
      const double drawn = random.fork(key.name).uniform(from.range->least, from.range->most);
      own.set(key.name, as_setting(drawn, key, over));
    } else if (key.name == "energy_kwh")
      lacks_energy = true;
  };
  if (amended_.contains(member))
    std::ranges::for_each(sources_of(member), [&](const source* from) { take(*from); });
  else
    std::ranges::for_each(sources_, take);
  if (lacks_energy)
    require_energy(own, member, name);
  if (clock.share_within() < 1 && own.find("energy_kwh") != nullptr)
    own.set("energy_kwh", clock.share_within() * own.get("energy_kwh", 0.0));
  own.comes_closest = comes_closest_;
  own.has_shrunk = clock.has_shrunk();
  return own;
}

std::vector<occurrence> unit_entry::times_of(std::size_t member, std::string_view name,
                                             const settings& keys, const scenario_data& data,
                                             const random_stream& random) const {
  if (std::ranges::none_of(type_->keys, &unit_key::is_time))
    return {};
  const auto sources = sources_of(member);
  const auto dates = dated_ ? dated_->kept[member] : dated_stay{};
  recurring_times times(data, entry_, name);
  const auto stays = std::ranges::find(sources, key_kind::stays,
                                       [](const source* from) { return from->key->kind; });
  if (stays != sources.end() && (*stays)->time) {
    for (const auto* other : {"arrive", "depart"})
      entry_.keep_apart("stays", other);
    times.add_stays((*stays)->time.value(), random.fork("stays"));
    return times.occurrences();
  }
  bool is_start_range = false;
  for (const auto& key : type_->keys) {
    if (!key.is_time())
      continue;
    is_start_range = key.kind == key_kind::latest_time;
    const auto found = std::ranges::find(sources, &key, &source::key);
    const source none;
    const auto& from = found != sources.end() ? **found : none;
    const bool is_first = key.kind == key_kind::start_time;
    const auto date = is_first ? dates.arrive : dates.depart;
    const bool is_filled =
        members_.has_cell(member, from.column) && (is_first || !dates.has_no_end);
    if (is_filled && date)
      times.add(*date);
    else if (is_filled)
      times.add(*list_->cell(members_.row_of(member), from.column.value(), key.name, name),
                key.kind);
    else if (from.time)
      times.add(*from.time, key.kind, random.fork(key.name));
    else if (is_first)
      times.add_start();
    else
      times.add_end(is_start_range ? profile_length(keys, data.over()) : 0);
  }
  if (!times.is_in_order(is_start_range || dates.is_dated()))
    throw input_error(members_.place_of(member), "unit '{}': {}", name,
                      is_start_range ? "latest must not come before earliest"
                                     : "depart must come after arrive");
  return times.occurrences(is_start_range);
}

std::size_t unit_entry::phase(const scenario_data& data) const {
  return phase_of(entry_.find("schedules").value_or(entry_), data);
}

} // namespace cohort::core
