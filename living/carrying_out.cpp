#include "living/carrying_out.hpp"

#include "config/carried_peaks.hpp"

namespace cohort::core {
namespace {

bool is_delivering(const problem& task, std::string_view name, std::size_t interval) {
  const auto sold = std::ranges::find(task.products, name, &product::name);
  return sold != task.products.end() && std::ranges::binary_search(sold->over.intervals, interval);
}

} // namespace

carrying_out::carrying_out(const scenario& loaded, std::size_t intervals)
    : loaded_(loaded), before_(*loaded.rolled->states), intervals_(intervals) {
  const auto& grid = loaded.task.connections;
  if (!std::ranges::all_of(grid, &std::vector<peak_charge>::empty, &connection::peak_charges))
    direct_kw_.assign(grid.size(), schedule(loaded.task.intervals));
  next_.units.reserve(loaded.task.units.size());
}

const carried_unit& carrying_out::before(std::size_t u) const {
  static const carried_unit by_its_keys;
  const auto found = before_.units.find(loaded_.task.units[u].name);
  return found != before_.units.end() ? found->second : by_its_keys;
}

carried_unit& carrying_out::add(std::size_t u, std::span<const double> past_kw,
                                std::string_view product) {
  const auto& who = loaded_.task.units[u];
  auto& own = next_.units[who.name] = before(u);
  if (const auto* model = loaded_.own_model_of(u))
    own.state = model->state_after(past_kw, std::move(own.state));
  own.product = is_delivering(loaded_.task, product, intervals_ - 1) ? product : "";
  for (std::size_t t = 0; !direct_kw_.empty() && who.behind && t < intervals_; ++t)
    direct_kw_[*who.behind][t] += past_kw[t];
  return own;
}

std::vector<schedule> carrying_out::flows_kw() const {
  return direct_kw_.empty() ? direct_kw_ : flows_of(loaded_.task.connections, direct_kw_);
}

carried_states carrying_out::finish(std::span<const schedule> flows_kw) && {
  for (std::size_t c = 0; const auto& flow_kw : flows_kw) {
    const auto& point = loaded_.task.connections[c++];
    if (point.peak_charges.empty())
      continue;
    const auto seen = before_.peaks.find(point.name);
    next_.peaks[point.name] =
        peaks_after(point, seen != before_.peaks.end() ? seen->second : std::vector<carried_peak>{},
                    loaded_.over, std::span{flow_kw}.first(intervals_));
  }
  return std::move(next_);
}

} // namespace cohort::core
