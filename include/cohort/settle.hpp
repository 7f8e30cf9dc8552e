#pragma once

#include <cohort/plan.hpp>

#include <map>

namespace cohort {

/// These are the flags of `cohort settle`.
struct settle_options {
  std::string game = "coverage"; ///< Or "voting".
  /// By product. One that is left out earns its revenue, less the cost of its imbalance.
  std::map<std::string, double> surplus_eur{};
  std::optional<std::filesystem::path> delivered{}; ///< Metered schedules, in place of the plan's.
  double precision = 0.01; ///< Sampling ends once each product's standard errors add up to this.
  double quota = 0.5;      ///< Voting: the part of each criterion's total weight that wins.
  std::optional<double> time_limit_s{};
  std::optional<std::size_t> threads{};
  /// Or "causer": members who missed their planned power are charged for the imbalance.
  std::string imbalance = "shared";
  /// Is read in place of the file `delivered`, which then only names it in messages.
  std::optional<data_table> delivered_rows{};

  /// Takes a flag as typed, such as ("--surplus", "peak=120.50"). Throws input_error.
  void set(std::string_view flag, std::string_view text);
};

/// Who gets what. It never changes, and is cheap to copy. The views in its payments last as long as
/// any copy of it.
class settlement {
public:
  struct payment {
    std::string_view unit;
    std::string_view product; ///< Empty for a unit that stayed out, and gets nothing.
    double share = 0;
    double standard_error = 0;
    std::int64_t cents = 0; ///< Negative for a part of a loss.
  };

  /// What a unit's energy costs at the market, as metered or else as planned. Income is negative.
  struct energy_bill {
    std::string_view unit;
    std::int64_t cents = 0;            ///< Only with the unit's first payment.
    std::int64_t in_product_cents = 0; ///< The part of that for which its payment stands.
  };

  /// In the order of the plan's units. A unit has one for each of its products, which are several
  /// only with products at connections. The fixed loads' parts of those follow, as the unit "(fixed
  /// loads)".
  std::vector<payment> payments() const;

  /// One for each payment, or none without a market.
  std::vector<energy_bill> energy_bills() const;

  /// In cents, what each payment has been lowered by for imbalance that its unit caused. There are
  /// none where the imbalance is shared.
  std::vector<std::int64_t> imbalance_charges() const;

  /// What the caller should know, such as a surplus that has nobody to go to.
  const std::vector<std::string>& notes() const;

  /// Whether a request to stop has ended the sampling early.
  bool is_interrupted() const;

  /// For people: a line for each product, and what is not shared out.
  std::string summary() const;

  /// Writes payments.csv, and the plan's report.html with the payments, and returns their paths.
  /// Throws std::runtime_error if the folder holds another plan.
  std::vector<std::filesystem::path> write(const std::filesystem::path& folder,
                                           csv_style style = csv_style::plain) const;

private:
  friend core::access;
  struct state;
  settlement() = default;

  std::shared_ptr<const state> state_;
};

/// Lets each coalition's agents work out their shares of its surplus. On a request to stop they
/// are the estimates so far, and if there are none yet it throws `cancelled`. Throws input_error or
/// unit_failure.
settlement settle(const fleet_plan& delivered, const settle_options& how = {},
                  const control& watch = {});

job<settlement> settle_async(fleet_plan delivered, settle_options how = {}, control watch = {});

/// Throws input_error unless a settlement of this plan could be written into the folder.
void prepare_folder(const std::filesystem::path& folder, const fleet_plan& delivered,
                    const settle_options& how);

} // namespace cohort
