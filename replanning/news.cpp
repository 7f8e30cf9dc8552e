#include "replanning/news.hpp"

#include <cmath>

namespace cohort::core {
namespace {

bool is_same_from(std::size_t from, const std::vector<double>& now,
                  const std::vector<double>& before) {
  return now.empty() ? before.empty()
                     : before.size() >= now.size() &&
                           std::ranges::equal(std::span{now}.subspan(from),
                                              std::span{before}.subspan(from, now.size() - from));
}

bool has_same_fees(std::size_t from, const connection& point, const connection_record& stated) {
  if (stated.checksums)
    return stated.fits_fee_checksum(point);
  return is_same_from(from, point.import_fee_eur_mwh.listed(), stated.import_fee_eur_mwh) &&
         is_same_from(from, point.export_fee_eur_mwh.listed(), stated.export_fee_eur_mwh);
}

/// Each connection's flow over the whole horizon, if the earlier plan has only the checksum of
/// some.
std::vector<schedule> flows_for_checksums(const draft& held) {
  const auto& records = held.record.connections;
  if (!records ||
      std::ranges::none_of(*records, [](const auto& own) { return own.checksums.has_value(); }))
    return {};
  return held.flows_kw();
}

bool has_same_flow(const draft& held, std::size_t c, const schedule& rest_kw,
                   std::span<const schedule> whole_flows_kw) {
  const auto* before = held.earlier_connection(c);
  if (before != nullptr && before->checksums)
    return before->fits_flow_checksum(whole_flows_kw[c]);
  if (before == nullptr || before->use.flow_kw.size() < held.task.intervals)
    return false;
  for (std::size_t t = 0; t < rest_kw.size(); ++t)
    if (std::abs(rest_kw[t] - before->use.flow_kw[held.from + t]) > flow_rounding_kw(rest_kw[t]))
      return false;
  return true;
}

/// Without a limit or a fee, the units behind a connection have nothing to do with each other.
bool couples(const connection& point) {
  return !point.import_kw.empty() || !point.export_kw.empty() || point.is_meter();
}

/// Such a re-plan has recorded prices, flows and events that it may not have followed.
bool was_cut_short(const plan_record& record) {
  return record.revised &&
         (record.reason == stop_reason::time_limit || record.reason == stop_reason::interrupted);
}

} // namespace

bool has_new_prices(const draft& held) {
  const connection_record none;
  for (std::size_t c = 0; c < held.task.connections.size(); ++c) {
    const auto* before = held.earlier_connection(c);
    if (!has_same_fees(held.from, held.task.connections[c], before != nullptr ? *before : none))
      return true;
  }
  return !is_same_from(held.from, held.task.market_eur_mwh, held.record.market_eur_mwh);
}

news::news(const draft& held)
    : held_(held), earlier_(held.record.fingerprints),
      is_complete_(!earlier_.empty() && held.earlier.labels.size() == held.task.intervals) {
  for (std::size_t u = 0; u < held.units.size(); ++u) {
    has_same_rules_.push_back(earlier_.contains(held.task.units[u].fingerprint.rules));
    is_complete_ = is_complete_ && (held.is_added(u) || knows(u));
  }
}

bool news::knows(std::size_t u) const {
  return has_same_rules(u) || earlier_.contains(held_.task.units[u].fingerprint.name);
}

bool news::has_new_rules(std::size_t u) const {
  return is_complete_ && !held_.is_added(u) && !has_same_rules(u);
}

std::optional<std::string_view> news::edited_state(std::size_t u) const {
  if (held_.is_added(u) || !knows(u))
    return std::nullopt;
  const auto& states = held_.task.units[u].fingerprint.first_states;
  for (std::size_t k = 0; k < states.size(); ++k)
    if (states.at(k) != 0 && !earlier_.contains(states.at(k)))
      return first_state_keys.at(k);
  return std::nullopt;
}

news::reach news::reach_with(std::span<const schedule> flows_kw) const {
  const auto& task = held_.task;
  const auto is_new = [&](std::uint64_t fingerprint) {
    return is_complete_ && !earlier_.contains(fingerprint);
  };
  bool has_any = is_new(fingerprint_of_products(task)) || held_.has_lost_units();
  std::vector<bool> is_about_unit(task.units.size());
  std::vector<bool> is_about_connection(task.connections.size());
  std::vector<bool> has_new_terms(task.connections.size());
  const auto mark_from = [&](std::optional<std::size_t> c) {
    has_any = true;
    for (; c && !is_about_connection[*c]; c = task.connections[*c].behind)
      is_about_connection[*c] = true;
  };
  const auto whole_flows_kw = flows_for_checksums(held_);
  for (std::size_t c = 0; c < task.connections.size(); ++c) {
    has_new_terms[c] = is_new(fingerprint_of(task.connections[c], task));
    if (has_new_terms[c] || !has_same_flow(held_, c, flows_kw[c], whole_flows_kw))
      mark_from(c);
  }
  for (std::size_t u = 0; u < task.units.size(); ++u)
    if (held_.has_event(u) || has_new_rules(u)) {
      is_about_unit[u] = true;
      mark_from(task.units[u].behind);
    }

  const auto binds = [&](std::size_t c) {
    return is_about_connection[c] && (has_new_terms[c] || couples(task.connections[c]));
  };
  const bool shares_products = has_any && !open_products(task, held_.from).empty();
  reach found;
  for (std::size_t u = 0; u < task.units.size(); ++u) {
    if (held_.units[u].history.failed_from)
      continue;
    auto c = task.units[u].behind;
    const bool is_near = is_about_unit[u] || (c && binds(*c));
    while (c && !binds(*c))
      c = task.connections[*c].behind;
    if (is_near)
      found.near.push_back(u);
    if (is_near || c || shares_products || was_cut_short(held_.record))
      found.coupled.push_back(u);
  }
  return found;
}

std::string news::unfollowed_fingerprints() const {
  auto text = held_.record.fingerprints;
  const auto add = [&](std::uint64_t fingerprint) {
    if (!earlier_.contains(fingerprint))
      append_fingerprint(fingerprint, text);
  };
  for (const auto& who : held_.task.units) {
    add(who.fingerprint.name);
    std::ranges::for_each(who.fingerprint.first_states, add);
  }
  return text;
}

} // namespace cohort::core
