#pragma once

// Units of measurement, which are called measures here, since a unit is a member of the fleet.
// UDUNITS-2 cannot stand in: it knows no currency, no MWp and not even kWh, and it does not find a
// unit among the words of a header.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cohort::core {

/// The powers of kWh, hours, euros, litres, square metres and degrees Celsius. A kW is
/// {.energy = 1, .time = -1}.
struct dimension {
  int energy = 0;
  int time = 0;
  int money = 0;
  int volume = 0;
  int area = 0;
  int temperature = 0;

  bool operator==(const dimension&) const = default;
};

inline constexpr dimension of_energy{.energy = 1};
inline constexpr dimension of_power{.energy = 1, .time = -1};
inline constexpr dimension of_money{.money = 1};
inline constexpr dimension of_price{.energy = -1, .money = 1};

struct measure {
  dimension of{};
  double times = 1;
  double over = 1;        ///< Kept apart, since 0.001 is not exact and 1000 is.
  std::string currency{}; ///< Empty for euros.
  bool understood = true; ///< Else it only looks like a measure, as kVA and kWh/month do.
  std::string text{};     ///< As written.
  double zero = 0;        ///< What it reads at 0 °C, if it is a temperature.
};

measure divided(measure above, const measure& below);

/// The measure that a text is from end to end, such as "MWel", "kW h", "c€/kWh" or "[J/cm²]".
std::optional<measure> parse_measure(std::string_view text);

/// The measures that a header states: those in brackets, or else those among its words. A rating,
/// as in "Park (5 MW)", is none, and neither is the letter in "House W".
std::vector<measure> measures_in_header(std::string_view header);

/// The same for the lines above a table, but without facts such as "Capacity (kWh): 10".
std::vector<measure> measures_in_title(std::string_view title);

/// A cell such as "75.5 kWh" or "€64.25". `split_any_amount` does not ask what the unit is.
struct amount_text {
  std::string number;
  std::string unit;
};
std::optional<amount_text> split_amount(std::string_view cell);
std::optional<amount_text> split_any_amount(std::string_view cell);

} // namespace cohort::core
