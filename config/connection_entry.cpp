#include "config/connection_entry.hpp"

#include <array>

namespace cohort::core {
namespace {

constexpr std::array<unit_key, 7> connection_keys{
    {{"import_kw", key_kind::per_interval, 0, no_limit},
     {"export_kw", key_kind::per_interval, 0, no_limit},
     {"base_kw", key_kind::per_interval, -largest_number},
     {"generation_kw", key_kind::per_interval},
     {"load_kw", key_kind::per_interval},
     {"import_fee_eur_mwh", key_kind::per_interval},
     {"export_fee_eur_mwh", key_kind::per_interval}}};

field checked_connection_entry(const field& item) {
  static const auto known = [] {
    auto all = names_of_all(connection_keys);
    all.insert(all.begin(), {"name", "count", "list", "columns", "behind"});
    return all;
  }();
  auto entry = as_entry(item, "connection");
  entry.allow_keys(known);
  return entry;
}

/// One key's series for each member: that of its cell, its own, or the one that all share.
class member_series {
public:
  member_series(const entry_members& members, std::string_view key,
                std::span<const std::string_view> names, scenario_data& data)
      : members_(members), key_(*std::ranges::find(connection_keys, key, &unit_key::name)),
        names_(names), intervals_(data.over().intervals()), column_(members.column_of(key_)) {
    const auto given = members.entry().find(key);
    if (given && members.differ_in(*given))
      own_ = members.own_series(*given, key_, data);
    else if (given)
      shared_ = data.over_horizon(*given, key_);
  }

  /// Each may be taken once. It is empty where nothing gives it.
  interval_values take(std::size_t member) {
    if (members_.has_cell(member, column_))
      return interval_values::constant(intervals_, in_cell(member));
    return own_.empty() ? shared_ : interval_values(std::move(own_[member]));
  }

  /// The same as a list.
  std::vector<double> take_listed(std::size_t member) {
    return own_.empty() || own_[member].empty() ? take(member).listed() : std::move(own_[member]);
  }

private:
  double in_cell(std::size_t member) const {
    return members_.list()->number(members_.row_of(member), *column_, names_[member]);
  }

  const entry_members& members_;
  const unit_key& key_;
  std::span<const std::string_view> names_;
  std::size_t intervals_;
  std::optional<std::size_t> column_;
  interval_values shared_;
  std::vector<std::vector<double>> own_;
};

/// A limit that holds in no interval is as good as none.
interval_values unless_unlimited(const interval_values& limit_kw) {
  const auto is_unlimited = [](double kw) { return kw == no_limit; };
  return std::ranges::all_of(limit_kw.held(), is_unlimited) ? interval_values{} : limit_kw;
}

/// Loads are often given with the wrong sign. A single member may well only generate.
void refuse_positive_base(const entry_members& members, std::span<const connection> points,
                          scenario_data& data) {
  const auto is_given = [](const connection& point) { return !point.base_kw.empty(); };
  const auto draws = [&](const connection& point) {
    return is_given(point) && std::ranges::min(point.base_kw) <= 0;
  };
  if (std::ranges::none_of(points, is_given) || std::ranges::any_of(points, draws))
    return;
  const std::string predicate = "is above 0 throughout, which would be generation; rename it to "
                                "load_kw if it is consumed, or to generation_kw if it is fed in";
  const auto given = members.entry().find("base_kw");
  const auto column =
      members.column_of(*std::ranges::find(connection_keys, "base_kw", &unit_key::name));
  if (!given)
    throw members.list()->rows().column_error(column.value(), predicate);
  const auto draws_at_other_times = [&](std::size_t member) {
    return !members.has_cell(member, column) &&
           data.has_row_up_to_zero(given->of_member("connection", members.plain_name_of(member)));
  };
  if (members.differ_in(*given) ? !any_index(points.size(), draws_at_other_times)
                                : !data.has_row_up_to_zero(*given))
    given->complain(predicate);
}

void add_fixed_power(std::vector<double> part_kw, double sign, std::vector<double>& fixed_kw) {
  for (std::size_t t = 0; t < part_kw.size(); ++t)
    part_kw[t] = (fixed_kw.empty() ? 0 : fixed_kw[t]) + sign * part_kw[t];
  if (!part_kw.empty())
    fixed_kw = std::move(part_kw);
}

} // namespace

connection_entry::connection_entry(const field& item, scenario_data& data)
    : members_(checked_connection_entry(item), {.keys = connection_keys}, data, true) {}

void connection_entry::fill(std::span<connection> points, std::span<const std::string_view> names,
                            scenario_data& data) const {
  const auto for_each_member = [&](std::string_view key, auto set) {
    member_series given(members_, key, names, data);
    for (std::size_t i = 0; i < points.size(); ++i)
      set(points[i], given, i);
  };
  for (const auto& [key, limit] :
       {std::pair{"import_kw", &connection::import_kw}, {"export_kw", &connection::export_kw}})
    for_each_member(key, [at = limit](connection& point, member_series& given, std::size_t i) {
      point.*at = unless_unlimited(given.take(i));
    });
  for_each_member("base_kw", [](connection& point, member_series& given, std::size_t i) {
    point.base_kw = given.take_listed(i);
  });
  refuse_positive_base(members_, points, data);
  for (const auto& [key, sign] : {std::pair{"generation_kw", 1.0}, {"load_kw", -1.0}})
    for_each_member(key, [by = sign](connection& point, member_series& given, std::size_t i) {
      add_fixed_power(given.take_listed(i), by, point.base_kw);
    });
  for (const auto& [key, fee] : {std::pair{"import_fee_eur_mwh", &connection::import_fee_eur_mwh},
                                 {"export_fee_eur_mwh", &connection::export_fee_eur_mwh}})
    for_each_member(key, [at = fee](connection& point, member_series& given, std::size_t i) {
      point.*at = given.take(i);
    });
  for (auto& point : points)
    point.is_one_of_many = members_.are_many();
}

} // namespace cohort::core
