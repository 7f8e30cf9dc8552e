#pragma once

namespace cohort {

/// What a series stands for, and so the unit that a file's numbers are converted to.
enum class quantity {
  plain,         ///< As written, such as weights.
  power_kw,      ///< From W to GW, or from the energy of each row.
  heat_kw,       ///< The same, or from hot water drawn in l/h.
  price_eur_mwh, ///< From euros or cents for a kWh or MWh.
  cost_eur_kwh,  ///< Likewise.
};

} // namespace cohort
