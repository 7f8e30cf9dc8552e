#include "config/unit_fingerprints.hpp"

#include "models/on_behalf.hpp"

namespace cohort::core {
namespace {

constexpr std::size_t sampled_schedules = 4;

/// Beyond this many, the series are each unit's own, and not worth keeping.
constexpr std::size_t most_shared = 256;

template <class Value>
std::uint64_t fingerprint_of_state(const unit& who, std::size_t key, const Value& value) {
  return digest{}.add(who.name).add(first_state_keys.at(key)).add(value).value();
}

digest digest_of_stays(std::span<const stay> stays) {
  digest all;
  for (const auto& [arrive, depart, used_kwh, final_soc] : stays)
    all.add(static_cast<double>(arrive))
        .add(static_cast<double>(depart))
        .add(used_kwh)
        .add(final_soc.value_or(-1));
  return all;
}

} // namespace

/// A unit that may join every product stays the same when one is added.
digest unit_fingerprints::digest_of_entry(const unit& who) const {
  digest all;
  all.add(who.name).add(who.type).add(who.behind ? task_.connections[*who.behind].name : "");
  if (std::cmp_less(who.products.size(),
                    std::ranges::count(task_.products, std::optional<std::size_t>{}, &product::at)))
    for (const auto j : who.products)
      all.add(task_.products[j].name);
  return all;
}

digest unit_fingerprints::digest_of(const setting& value) {
  if (const auto* number = std::get_if<double>(&value))
    return digest{}.add(*number);
  if (const auto* flag = std::get_if<bool>(&value))
    return digest{}.add(*flag ? 1 : 0);
  if (const auto* stays = std::get_if<stay_list>(&value))
    return digest_of_stays(**stays);
  if (shared_.size() > most_shared)
    shared_.clear();
  const auto once = [&](const auto& held, auto hash) {
    const auto [known, is_new] = shared_.try_emplace(held);
    if (is_new && held)
      hash(known->second);
    return known->second;
  };
  if (const auto* numbers = std::get_if<series>(&value))
    return once(*numbers, [&](digest& all) { all.add(**numbers); });
  const auto& table = std::get<std::shared_ptr<const schedule_table>>(value);
  return once(table, [&](digest& all) {
    std::visit([&](const auto& power_kw) { all.add(power_kw); }, table->power_kw);
  });
}

unit_fingerprint unit_fingerprints::of(const unit& who, const settings& keys, std::size_t stated) {
  unit_fingerprint taken{.name = digest{}.add(who.name).value()};
  auto all = digest_of_entry(who);
  for (std::size_t i = 0; const auto& [key, value] : keys.entries()) {
    if (i++ < stated || std::holds_alternative<series>(value))
      all.add(key).add(digest_of(value));
    for (std::size_t k = 0; k < first_state_keys.size(); ++k)
      if (key == first_state_keys.at(k))
        taken.first_states.at(k) = fingerprint_of_state(who, k, digest_of(value));
  }
  taken.rules = all.value();
  return taken;
}

unit_fingerprint unit_fingerprints::of(const unit& who, const step_model& steps) const {
  const auto first = on_behalf_of(who.name, [&] { return steps.initial(); });
  auto all = digest_of_entry(who).add(first).add(who.model->natural());
  const auto sample = who.model->samples(random_stream{});
  schedule power_kw(task_.intervals);
  for (std::size_t k = 0; k < sampled_schedules; ++k) {
    sample(k, power_kw);
    all.add(power_kw).add(who.model->cost_eur(power_kw));
  }
  unit_fingerprint taken{.rules = all.value(), .name = digest{}.add(who.name).value()};
  taken.first_states.back() = fingerprint_of_state(who, first_state_keys.size() - 1, first);
  return taken;
}

} // namespace cohort::core
