#include "config/derived_products.hpp"

#include "config/product_keys.hpp"
#include "decoders/decoder.hpp"
#include "problem/per_product.hpp"
#include "system/batches.hpp"

#include <numeric>

namespace cohort::core {
namespace {

constexpr std::size_t samples_in_a_mean = 32;

/// Adds up, in a fixed order, what `add_unit(u, sums_kw)` gives for each unit.
template <class Add>
per_product sum_over_fleet(const scenario& loaded, const std::stop_token& give_up, Add add_unit) {
  const auto& task = loaded.task;
  std::vector<per_product> batches((task.units.size() - 1) / units_in_a_batch + 1);
  const auto add_batch = [&](std::size_t first, std::size_t end) {
    auto& sums_kw = batches[first / units_in_a_batch] = zeros(task);
    for (auto u = first; u < end; ++u)
      add_unit(u, sums_kw);
  };
  for_each_batch(task.units.size(), loaded.how.threads, add_batch, give_up);
  auto total_kw = zeros(task);
  for (const auto& sums_kw : batches)
    add(total_kw, sums_kw);
  return total_kw;
}

schedule mean_schedule(const unit& who, const scenario& loaded) {
  const auto intervals = loaded.task.intervals;
  const auto count = who.model->listed().value_or(samples_in_a_mean);
  const auto draw = who.model->samples(random_stream{loaded.how.seed}.fork("means").fork(who.name));
  schedule mean_kw(intervals);
  std::vector<double> rows;
  for (std::size_t k = 0; k < count; k += samples_in_a_mean) {
    rows.resize(std::min(samples_in_a_mean, count - k) * intervals);
    draw(k, rows);
    for (std::size_t i = 0; i < rows.size(); ++i)
      mean_kw[i % intervals] += rows[i] / static_cast<double>(count);
  }
  return mean_kw;
}

void size_from_fleet(const std::map<std::size_t, double>& shares, const std::stop_token& give_up,
                     scenario& into) {
  auto& task = into.task;
  const auto means_kw = sum_over_fleet(into, give_up, [&](std::size_t u, per_product& sums_kw) {
    const auto mean_kw = mean_schedule(task.units[u], into);
    for (const auto j : task.units[u].products)
      task.products[j].over.withdraw(sums_kw[j], mean_kw);
  });
  for (const auto& [j, share] : shares) {
    const double sum_kw = std::accumulate(means_kw[j].begin(), means_kw[j].end(), 0.0);
    std::ranges::fill(task.products[j].power_kw,
                      share * sum_kw / static_cast<double>(means_kw[j].size()));
  }
}

/// In a random order, each unit goes to the planted product that it may join and has fewest so far.
std::vector<std::optional<std::size_t>>
deal(const problem& task, const std::set<std::size_t>& planted, random_stream random) {
  std::vector<std::size_t> order(task.units.size());
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(std::span{order});
  std::vector<std::size_t> members(task.products.size());
  std::vector<std::optional<std::size_t>> dealt(order.size());
  for (const auto u : order) {
    for (const auto j : task.units[u].products)
      if (planted.contains(j) && (!dealt[u] || members[j] < members[*dealt[u]]))
        dealt[u] = j;
    if (dealt[u])
      ++members[*dealt[u]];
  }
  return dealt;
}

/// The hidden schedules are among the units' samples, so that every decoder can find them.
void plant(const std::set<std::size_t>& planted, const std::stop_token& give_up, scenario& into) {
  auto& task = into.task;
  const auto random = random_stream{into.how.seed}.fork("planted");
  const auto dealt = deal(task, planted, random);
  auto hidden_kw = sum_over_fleet(into, give_up, [&](std::size_t u, per_product& sums_kw) {
    const auto& who = task.units[u];
    const auto samples = make_decoder(
        "nearest", {who.model, {}, into.how.samples, sampling_stream(into.how.seed, who.name)});
    if (const auto j = dealt[u])
      task.products[*j].over.withdraw(sums_kw[*j], samples->draw(random.fork(who.name)).power_kw);
  });
  for (const auto j : planted)
    task.products[j].power_kw = std::move(hidden_kw[j]);
}

} // namespace

void derive_products(const field& given, const std::stop_token& give_up, scenario& into) {
  std::map<std::size_t, double> shares;
  std::set<std::size_t> planted;
  for (std::size_t j = 0; j < into.task.products.size(); ++j) {
    const auto entry = given.item(j).owned_by("product", into.task.products[j].name);
    if (const auto share = entry.find("fleet_share"))
      shares[j] = share->number({.least = 0, .most = 1000});
    if (is_planted(entry))
      planted.insert(j);
  }
  if (!shares.empty())
    size_from_fleet(shares, give_up, into);
  if (!planted.empty())
    plant(planted, give_up, into);
}

} // namespace cohort::core
