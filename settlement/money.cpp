#include "settlement/money.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace cohort::core {

cents to_cents(double eur) {
  if (!(std::abs(eur) <= most_eur))
    throw std::range_error(fmt::format("{:g} EUR are beyond the limit of {:g}", eur, most_eur));
  return std::llround(100 * eur);
}

takings takings_of(const product& sold, std::span<const double> delivered_kw, double step_hours) {
  const double mwh_per_kw = step_hours / 1000;
  double revenue_eur = 0;
  double imbalance_eur = 0;
  for (std::size_t i = 0; i < sold.power_kw.size(); ++i) {
    const double lacking_kw = sold.power_kw[i] - delivered_kw[i];
    revenue_eur += sold.rate(sold.price_eur_mwh, i) * sold.power_kw[i] * mwh_per_kw;
    imbalance_eur += sold.rate(sold.imbalance_eur_mwh, i) * std::abs(lacking_kw) * mwh_per_kw;
    imbalance_eur += sold.rate(sold.imbalance_price_eur_mwh, i) * lacking_kw * mwh_per_kw;
  }
  return {to_cents(revenue_eur), to_cents(imbalance_eur)};
}

std::vector<cents> apportion(cents amount, std::span<const double> shares) {
  const auto whole = std::abs(amount);
  const long double sum = std::accumulate(shares.begin(), shares.end(), 0.0L);
  std::vector<cents> parts;
  std::vector<std::pair<long double, std::size_t>> claims; // The largest remainder sorts first.
  auto left = whole;
  for (const double share : shares) {
    const long double due = share / sum * static_cast<long double>(whole);
    claims.emplace_back(std::floor(due) - due, parts.size());
    left -= parts.emplace_back(static_cast<cents>(due));
  }
  std::ranges::sort(claims);
  for (std::size_t k = 0; left > 0 && !claims.empty(); ++k, --left)
    ++parts[claims[k % claims.size()].second];
  if (amount < 0)
    std::ranges::transform(parts, parts.begin(), std::negate{});
  return parts;
}

std::string in_euros(cents amount) {
  return fmt::format("{}{}.{:02}", amount < 0 ? "-" : "", std::abs(amount) / 100,
                     std::abs(amount) % 100);
}

} // namespace cohort::core
