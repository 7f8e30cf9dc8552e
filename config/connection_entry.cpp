#include "config/connection_entry.hpp"

#include "config/section_keys.hpp"
#include "config/small_prices.hpp"
#include "config/tariff.hpp"

#include <fmt/core.h>

#include <array>

namespace cohort::core {
namespace {

/// Those that take a number are only columns of a list.
constexpr std::array<unit_key, 11> connection_keys{
    {{"import_kw", key_kind::per_interval, 0, no_limit},
     {"export_kw", key_kind::per_interval, 0, no_limit},
     {"base_kw", key_kind::per_interval, -largest_number},
     {"generation_kw", key_kind::per_interval},
     {"load_kw", key_kind::per_interval},
     {"import_fee_eur_mwh", key_kind::per_interval},
     {"export_fee_eur_mwh", key_kind::per_interval},
     {"buy_eur_mwh", key_kind::per_interval, -largest_number},
     {"sell_eur_mwh", key_kind::per_interval, -largest_number},
     {"peak_price_eur_kw"},
     {"peak_floor_kw"}}};

const unit_key& connection_key(std::string_view name) {
  return *std::ranges::find(connection_keys, name, &unit_key::name);
}

field checked_connection_entry(const field& item) {
  static const auto known = [] {
    auto all = key_names(section::connection);
    for (const auto& key : connection_keys)
      if (key.kind == key_kind::per_interval)
        all.push_back(key.name);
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
      : members_(members), key_(connection_key(key)), names_(names),
        intervals_(data.over().intervals()), column_(members.column_of(key_)) {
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
    const auto& list = *members_.list();
    const auto row = members_.row_of(member);
    const double number = list.number(row, *column_, names_[member]);
    if (key_.name == "buy_eur_mwh" && looks_like_price_of_kwh(number))
      list.cell(row, *column_, key_.name, names_[member])
          ->complain(std::string(small_price_advice) + ", or write the unit in the header, as in "
                                                       "'Buy [EUR/kWh]'");
    return number;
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
  // In a moved horizon, it has shown its sign when the connection was new.
  if (data.rolled() != nullptr && data.start_of(members.entry()) < data.over().start(0))
    return;
  const auto is_given = [](const connection& point) { return !point.base_kw.empty(); };
  const auto draws = [&](const connection& point) {
    return is_given(point) && std::ranges::min(point.base_kw) <= 0;
  };
  if (std::ranges::none_of(points, is_given) || std::ranges::any_of(points, draws))
    return;
  const std::string predicate = "is above 0 throughout, which would be generation; rename it to "
                                "load_kw if it is consumed, or to generation_kw if it is fed in";
  const auto given = members.entry().find("base_kw");
  const auto column = members.column_of(connection_key("base_kw"));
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

input_error error_of_member(const entry_members& members, std::size_t member,
                            const std::string& cause) {
  return {members.place_of(member), "connection '{}': {}", members.name_of(member), cause};
}

std::string why_tariff_is_refused(const connection& point, const retail_prices& prices,
                                  std::size_t t, std::span<const double> market_eur_mwh,
                                  const horizon& over) {
  const auto& [buy, sell] = prices;
  const double market = market_eur_mwh.empty() ? 0 : market_eur_mwh[t];
  const auto why = [&](const interval_values& given, std::string_view key) {
    return !given.empty()
               ? ""
               : fmt::format(" ({}as there is no {})",
                             market_eur_mwh.empty() ? "" : "by the market's price, ", key);
  };
  return fmt::format(
      "at {} selling pays {:g} EUR/MWh{}, but buying costs only {:g}{}. A tariff that pays more "
      "than it costs cannot be planned; keep sell_eur_mwh at or below buy_eur_mwh, or set "
      "export_kw or import_kw to 0 where power flows only one way",
      over.label(t), sell.empty() ? market - point.export_fee(t) : sell[t],
      why(sell, "sell_eur_mwh"), buy.empty() ? market + point.import_fee(t) : buy[t],
      why(buy, "buy_eur_mwh"));
}

/// The points have their limits, and the fees that are stated as such.
std::vector<bool> apply_tariffs(const entry_members& members, std::span<connection> points,
                                std::span<const std::string_view> names,
                                std::span<const double> market_eur_mwh, scenario_data& data) {
  member_series buy(members, "buy_eur_mwh", names, data);
  member_series sell(members, "sell_eur_mwh", names, data);
  std::vector<bool> has_tariff(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    auto& point = points[i];
    const retail_prices prices{buy.take(i), sell.take(i)};
    if (prices.buy_eur_mwh.empty() && prices.sell_eur_mwh.empty())
      continue;
    has_tariff[i] = true;
    const bool buys_twice = !prices.buy_eur_mwh.empty() && !point.import_fee_eur_mwh.empty();
    if (buys_twice || (!prices.sell_eur_mwh.empty() && !point.export_fee_eur_mwh.empty()))
      throw error_of_member(
          members, i,
          fmt::format("{}_eur_mwh is the price with all fees, so it does not go with "
                      "{}_fee_eur_mwh; give one or the other",
                      buys_twice ? "buy" : "sell", buys_twice ? "import" : "export"));
    if (const auto t = set_fees(point, prices, market_eur_mwh, data.over().intervals()))
      throw error_of_member(members, i,
                            why_tariff_is_refused(point, prices, *t, market_eur_mwh, data.over()));
    for (const auto fee : {&connection::import_fee_eur_mwh, &connection::export_fee_eur_mwh})
      if (i > 0 && std::ranges::equal((points[i - 1].*fee).held(), (point.*fee).held()))
        point.*fee = points[i - 1].*fee; // Copies share their numbers.
  }
  return has_tariff;
}

} // namespace

std::span<const unit_key> keys_of_connections() {
  return connection_keys;
}

connection_entry::connection_entry(const field& item, scenario_data& data)
    : members_(checked_connection_entry(item), {.keys = connection_keys}, data, true) {}

std::vector<bool> connection_entry::fill(std::span<connection> points,
                                         std::span<const std::string_view> names,
                                         std::span<const double> market_eur_mwh,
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
  return apply_tariffs(members_, points, names, market_eur_mwh, data);
}

void connection_entry::fill_peak_charges(std::span<connection> points, peak_reader& reader) const {
  const auto prices = members_.column_of(connection_key("peak_price_eur_kw"));
  const auto floors = members_.column_of(connection_key("peak_floor_kw"));
  std::vector<peak_charge> shared;
  for (const auto& item : peak_charges_in(members_.entry()))
    shared.push_back(reader.read(item, prices && shared.empty()));
  if (shared.empty() && (prices || floors)) {
    const yaml_node no_keys{.is = yaml_node::shape::mapping};
    shared.push_back(reader.read(field(no_keys, members_.entry().file()), true));
  }
  for (std::size_t i = 0; i < points.size() && !shared.empty(); ++i) {
    auto& own = points[i].peak_charges = shared;
    const auto in_cell = [&](std::optional<std::size_t> column, double otherwise) {
      return column && members_.has_cell(i, column)
                 ? members_.list()->number(members_.row_of(i), *column, points[i].name)
                 : otherwise;
    };
    own.front().price_eur_kw = in_cell(prices, own.front().price_eur_kw);
    own.front().floor_kw = in_cell(floors, own.front().floor_kw);
    if (!std::isnan(own.front().price_eur_kw))
      continue;
    if (members_.has_cell(i, floors))
      throw error_of_member(members_, i,
                            "peak_floor_kw has no price; give the entry `peak_charges: "
                            "[{price_eur_kw: ...}]`, or the row a peak_price_eur_kw");
    own.erase(own.begin());
  }
}

} // namespace cohort::core
