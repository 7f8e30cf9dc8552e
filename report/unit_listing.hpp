#pragma once

#include "report/plan_page.hpp"

namespace cohort::core {

/// The units of a plan as its page holds them: in groups, as a list, and some in detail.
class unit_listing {
public:
  unit_listing(const plan_view& view, std::size_t threads);

  /// The sum of a product's members over the whole horizon.
  schedule supplied_kw(std::size_t product) const;

  schedule fleet_kw() const;

  /// With as many units, and as much detail, as fit into so many bytes.
  std::string json(std::size_t most_bytes) const;

private:
  /// The units of one type with one product, with none, or that have dropped out.
  struct group {
    std::int32_t product;
    std::string_view type;
    std::vector<std::size_t> units{};
    schedule summed_kw{};
  };

  void add_up();
  std::string groups_json() const;
  std::string payments_json() const;
  std::string list_json(std::size_t most_bytes, std::size_t& listed) const;
  std::string details_json(std::size_t most_bytes, std::size_t listed) const;
  void append_detail(std::string& text, std::size_t unit_index) const;

  const plan_view& view_;
  std::size_t threads_;
  std::vector<group> groups_;
  std::vector<std::size_t> group_of_;
  std::vector<double>
      energy_kwh_; ///< Of each unit, within its product's window if units can join any.
  std::vector<cents>
      paid_; ///< These two are each unit's over all its products, once the plan is settled.
  std::vector<cents> charged_;
};

} // namespace cohort::core
