#include "config/tariff.hpp"

namespace cohort::core {

std::optional<std::size_t> set_fees(connection& point, const retail_prices& prices,
                                    std::span<const double> market_eur_mwh, std::size_t intervals) {
  constexpr double rounding_eur_mwh = 1e-9;
  const auto& [buy, sell] = prices;
  std::vector<double> import_fees(intervals);
  std::vector<double> export_fees(intervals);
  for (std::size_t t = 0; t < intervals; ++t) {
    const double market = market_eur_mwh.empty() ? 0 : market_eur_mwh[t];
    import_fees[t] = buy.empty() ? point.import_fee(t) : buy[t] - market;
    export_fees[t] = sell.empty() ? point.export_fee(t) : market - sell[t];
    const double spread = import_fees[t] + export_fees[t];
    if (spread >= 0)
      continue;
    if (point.most_flow_kw(t) == 0 || spread > -rounding_eur_mwh)
      export_fees[t] = 0 - import_fees[t];
    else if (point.least_flow_kw(t) == 0)
      import_fees[t] = 0 - export_fees[t];
    else
      return t;
  }
  point.import_fee_eur_mwh = std::move(import_fees);
  point.export_fee_eur_mwh = std::move(export_fees);
  return std::nullopt;
}

} // namespace cohort::core
