#include "actors/remote/fleet_link.hpp"

#include "config/joinable.hpp"

#include <stdexcept>

namespace cohort::core {
namespace {

class elsewhere final : public unit_model {
public:
  explicit elsewhere(bool is_list) : is_list_(is_list) {}

  std::optional<violation> check(std::span<const double> /*power_kw*/) const override {
    return std::nullopt;
  }
  double cost_eur(std::span<const double> /*power_kw*/) const override { return 0; }
  const schedule& natural() const override { refuse(); }
  schedule make_natural() const override { return {}; }
  sampler samples(random_stream /*random*/) const override { refuse(); }

  /// The effort of a search depends on whether all units are lists.
  std::optional<std::size_t> listed() const override {
    return is_list_ ? std::optional<std::size_t>{0} : std::nullopt;
  }

private:
  [[noreturn]] static void refuse() { throw std::logic_error("its rules are in another process"); }

  bool is_list_;
};

} // namespace

unit placeholder(const problem_terms& task, bool is_list) {
  return {{}, {}, std::make_shared<elsewhere>(is_list), joinable_products(task)};
}

} // namespace cohort::core
