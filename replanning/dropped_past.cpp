#include "replanning/earlier_plan.hpp"

#include <set>

namespace cohort::core {
namespace {

std::size_t shifted(std::size_t interval, std::size_t dropped) {
  return interval - std::min(interval, dropped);
}

template <class Item>
void drop_front(std::vector<Item>& items, std::size_t dropped) {
  items.erase(items.begin(),
              items.begin() + static_cast<std::ptrdiff_t>(std::min(dropped, items.size())));
}

/// For values by unit and interval.
void drop_entries(auto& by_unit, std::size_t dropped) {
  for (auto& [name, own] : by_unit)
    for (const auto& [interval, value] : std::exchange(own, {}))
      if (interval >= dropped)
        own.emplace(interval - dropped, value);
  std::erase_if(by_unit, [](const auto& own) { return own.second.empty(); });
}

void shift_revision(revision_record& revised, std::size_t dropped) {
  revised.from = shifted(revised.from, dropped);
  drop_entries(revised.promised_kw, dropped);
  for (auto& [name, history] : revised.named) {
    history.present_from = shifted(history.present_from, dropped);
    history.member_from = shifted(history.member_from, dropped);
    if (history.failed_from)
      history.failed_from = shifted(*history.failed_from, dropped);
  }
}

} // namespace

void earlier_plan::drop_past(std::size_t intervals) {
  has_moved = true;
  drop_front(labels, intervals);
  drop_front(record.market_eur_mwh, intervals);
  drop_entries(record.origin.measured, intervals);
  record.fingerprints.clear();
  record.cost_bound_eur.reset();
  if (record.revised)
    shift_revision(*record.revised, intervals);
  if (record.connections)
    for (auto& point : *record.connections)
      for (auto* numbers :
           {&point.use.flow_kw, &point.import_fee_eur_mwh, &point.export_fee_eur_mwh})
        drop_front(*numbers, intervals);

  std::set<std::string> ended;
  for (auto& sold : record.products) {
    if (sold.end)
      sold.end = shifted(*sold.end, intervals);
    if (sold.end == std::size_t{0})
      ended.insert(sold.name);
  }
  std::erase_if(record.products, [&](const auto& sold) { return ended.contains(sold.name); });
  for (auto& held : rows) {
    drop_front(held.power_kw, intervals);
    const bool is_out =
        record.revised && record.revised->history_of(held.unit).failed_from == std::size_t{0};
    if (is_out || ended.contains(held.product))
      held.product.clear();
  }
}

} // namespace cohort::core
