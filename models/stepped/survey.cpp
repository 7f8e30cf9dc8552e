#include "models/stepped/survey.hpp"

#include <numeric>

namespace cohort::core {
namespace {

constexpr std::size_t most_periods = 96;
constexpr std::size_t spare_samples = 24; ///< Beyond one and a half for each term.
constexpr int bisection_steps = 30;

/// A constant, and for each direction: running at first, starting later, running, and the square.
constexpr std::size_t shared_terms = 9;

using column = std::vector<double>;

double inner(const column& one, const column& other) {
  return std::inner_product(one.begin(), one.end(), other.begin(), 0.0);
}

/// Takes from `rest` its projection onto `basis`, and returns the multiple that this is.
double project_out(column& rest, const column& basis) {
  const double share = inner(rest, basis) / inner(basis, basis);
  for (std::size_t k = 0; k < rest.size(); ++k)
    rest[k] -= share * basis[k];
  return share;
}

/// Least squares by modified Gram-Schmidt, which leaves the residual in `wanted`. A column that
/// depends on earlier ones gets 0.
column least_squares(std::vector<column> columns, column& wanted) {
  const auto count = columns.size();
  column squares(count);
  std::ranges::transform(columns, squares.begin(), [](const column& c) { return inner(c, c); });
  std::vector shares(count, column(count));
  column factors(count);
  for (std::size_t i = 0; i < count; ++i) {
    if (inner(columns[i], columns[i]) <= 1e-12 * squares[i])
      continue;
    factors[i] = project_out(wanted, columns[i]);
    for (auto j = i + 1; j < count; ++j)
      shares[i][j] = project_out(columns[j], columns[i]);
  }
  for (auto i = count; i-- > 0;)
    factors[i] -= inner(shares[i], factors);
  return factors;
}

} // namespace

template <class Visit>
void survey::each_term(std::size_t t, double before_kw, double power_kw, Visit visit) const {
  if (power_kw == 0)
    return;
  const std::size_t side = power_kw > 0 ? 1 : 0;
  visit((t == 0 ? 1 : 3) + side, before_kw * power_kw > 0 ? 0 : 1);
  visit(5 + side, 1);
  visit(7 + side, power_kw * power_kw);
  visit(shared_terms + 2 * (t * periods_ / intervals_) + side, std::abs(power_kw));
}

survey::survey(const step_model& steps, const sampler& draw, std::size_t intervals)
    : intervals_(intervals) {
  if (!fit(steps, draw, 1))
    fit(steps, draw, std::min(intervals, most_periods));
}

double survey::cost_eur(std::size_t t, double before_kw, double power_kw) const {
  double sum = 0;
  each_term(t, before_kw, power_kw, [&](std::size_t k, double term) { sum += rates_[k] * term; });
  return sum;
}

/// Wherever a sample runs more slightly than any before, bisection finds how far that can go.
void survey::note_powers(const step_model& steps, const schedule& power_kw) {
  auto now = steps.initial();
  for (std::size_t t = 0; t < power_kw.size(); ++t) {
    size_kw_ = std::max(size_kw_, std::abs(power_kw[t]));
    auto& slightest = power_kw[t] < 0 ? slightest_kw_.least_kw : slightest_kw_.most_kw;
    if (power_kw[t] != 0 && (slightest == 0 || std::abs(power_kw[t]) < std::abs(slightest))) {
      const auto band = steps.limits(t, now);
      double refused_kw = std::max(std::min(0.0, band.most_kw), band.least_kw);
      slightest = power_kw[t];
      for (int k = 0; k < bisection_steps; ++k) {
        auto next = now;
        const double middle_kw = (slightest + refused_kw) / 2;
        (steps.step(t, middle_kw, next) ? slightest : refused_kw) = middle_kw;
      }
    }
    steps.step(t, power_kw[t], now);
  }
}

/// Returns whether the terms explain the costs.
bool survey::fit(const step_model& steps, const sampler& draw, std::size_t periods) {
  periods_ = periods;
  const auto terms = shared_terms + 2 * periods;
  column costs_eur(terms + terms / 2 + spare_samples);
  std::vector columns(terms, column(costs_eur.size()));
  schedule power_kw(intervals_);
  for (std::size_t k = 0; k < costs_eur.size(); ++k) {
    draw(k, power_kw);
    costs_eur[k] = steps.cost_eur(power_kw);
    columns.front()[k] = 1;
    note_powers(steps, power_kw);
    for (std::size_t t = 0; t < intervals_; ++t)
      each_term(t, t > 0 ? power_kw[t - 1] : 0, power_kw[t],
                [&](std::size_t i, double term) { columns[i][k] += term; });
  }
  project_out(costs_eur, columns.front());
  const double spread = inner(costs_eur, costs_eur);
  rates_ = least_squares(std::move(columns), costs_eur);
  return inner(costs_eur, costs_eur) <= 1e-3 * spread + 1e-20;
}

} // namespace cohort::core
