#include "search/flexibility.hpp"

#include "models/on_behalf.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

/// A unit's share of the memory for packed samples. Only a simulation asks for so many of them that
/// it pays to keep all.
std::uint16_t packed_kib_for(const options& how, std::size_t fleet_size) {
  constexpr std::size_t unit_kib = 1024;
  constexpr std::size_t fleet_kib = 256 * unit_kib;
  const auto share_kib = std::min(unit_kib, fleet_kib / std::max<std::size_t>(fleet_size, 1));
  return static_cast<std::uint16_t>(how.simulate ? share_kib : 0);
}

} // namespace

template <class Call>
auto flexibility::naming_the_unit(Call call) const {
  return on_behalf_of(unit_.name, call);
}

flexibility::flexibility(const problem_terms& task, unit own, const options& how,
                         std::size_t fleet_size)
    : behind_(own.behind), is_asked_often_(how.protocol == protocol_kind::published),
      packed_kib_(packed_kib_for(how, fleet_size)),
      samples_(static_cast<std::uint32_t>(how.samples)), task_(task), unit_(std::move(own)),
      whole_(unit_.model), decoder_name_(how.decoder),
      sampling_(sampling_stream(how.seed, unit_.name)) {
  if (unit_.start)
    natural_ = {unit_.start, &unit_.start->power_kw};
  else if (!task.products.empty())
    natural_ = {unit_.model, &unit_.model->natural()};
  take_model(unit_.start ? naming_the_unit([&] { return lowered_to(whole_, *natural_); }) : whole_);
}

std::vector<store_target> flexibility::targets() const {
  return uses_rules_ ? whole_->targets() : std::vector<store_target>{};
}

void flexibility::take_model(std::shared_ptr<const unit_model> model) {
  if (decoder_ && model == unit_.model)
    return;
  if (decoder_ && natural_ && model->check(*natural_))
    natural_ = shared_schedule(model, &model->natural());
  unit_.model = std::move(model);
  model_ = unit_.model.get();
  decoder_setup setup{
      unit_.model, {}, samples_, sampling_, is_asked_often_, std::size_t{packed_kib_} * 1024};
  for (const auto j : unit_.products)
    setup.windows.push_back(&task_.products[j].over);
  naming_the_unit([&] {
    decoder_ = make_decoder(decoder_name_, setup);
    if (unit_.own_decoder)
      decoder_ = make_plugged_decoder(unit_.own_decoder, unit_.model, std::move(decoder_));
    uses_rules_ = decoder_->searches_model() || (task_.plans_all_units() && !unit_.own_decoder);
    if (uses_rules_)
      response_ = unit_.model->traits().response;
    natural_cost_eur_ = task_.objective.counts_costs() ? model_->cost_eur(*natural().power_kw) : 0;
  });
}

bool flexibility::may_take(option product) const {
  if (product == outside)
    return !task_.must_join(unit_);
  return std::ranges::binary_search(unit_.products, static_cast<std::size_t>(product));
}

std::vector<option> flexibility::choices() const {
  std::vector<option> all(unit_.products.begin(), unit_.products.end());
  if (may_take(outside))
    all.push_back(outside);
  return all;
}

assignment flexibility::first_assignment(std::size_t unit_index) const {
  if (unit_.start && unit_.start->product)
    return {static_cast<option>(*unit_.start->product), natural()};
  if (may_take(outside))
    return {outside, natural()};
  return {static_cast<option>(unit_.products[unit_index % unit_.products.size()]), natural()};
}

double flexibility::cost_eur(const schedule& power_kw) const {
  return naming_the_unit([&] { return unit_.model->cost_eur(power_kw); });
}

double flexibility::weighted_cost(const schedule& power_kw) const {
  if (!task_.objective.counts_costs())
    return 0;
  return task_.objective.weigh(cost_eur(power_kw) - natural_cost_eur_);
}

offer flexibility::as_offer(answer given) const {
  return {std::make_shared<const schedule>(std::move(given.power_kw)),
          task_.objective.weigh(given.cost_eur - natural_cost_eur_)};
}

offer flexibility::decode(std::size_t product, std::span<const double> gap_kw, const offer& start,
                          effort level, double most_deviation) const {
  decodes_.fetch_add(1, std::memory_order_relaxed);
  const target wanted{task_.products[product].over, gap_kw, task_.objective.cost_weight};
  auto given = naming_the_unit(
      [&] { return decoder_->decode_within(wanted, *start.power_kw, level, most_deviation); });
  if (!given)
    return start;
  const double before = wanted.over.length_after(gap_kw, *start.power_kw) + start.weighted_cost;
  const double after = value_of(wanted, *given) - task_.objective.weigh(natural_cost_eur_);
  if (after < before)
    return as_offer(std::move(*given));
  return start;
}

offer flexibility::decode_or_abstain(std::size_t product, std::span<const double> gap_kw,
                                     const offer& start, effort level) const {
  const auto& over = task_.products[product].over;
  const bool is_out = std::ranges::all_of(*start.power_kw, [](double kw) { return kw == 0; });
  auto given = decode(product, gap_kw, is_out ? natural() : start, level);
  if (over.length_after(gap_kw, *given.power_kw) < over.length(gap_kw))
    return given;
  return is_out ? start : offer{std::make_shared<const schedule>(task_.intervals)};
}

void flexibility::prepare() const {
  naming_the_unit([&] { decoder_->prepare(); });
}

offer flexibility::draw(random_stream random) const {
  return as_offer(naming_the_unit([&] { return decoder_->draw(random); }));
}

offer flexibility::random_opening(std::size_t product, std::span<const double> gap_kw,
                                  random_stream random) const {
  const auto& over = task_.products[product].over;
  const auto sample = draw(random.fork("sample"));
  std::vector<double> target_kw(over.size());
  for (std::size_t i = 0; i < over.size(); ++i)
    target_kw[i] = std::copysign((*sample.power_kw)[over.intervals[i]], gap_kw[i]);
  return decode(product, target_kw, sample, effort::quick);
}

offer flexibility::best_at(std::size_t product, std::span<const double> multipliers) const {
  decodes_.fetch_add(1, std::memory_order_relaxed);
  return as_offer(naming_the_unit(
      [&] { return decoder_->best_at(task_.products[product].over, multipliers); }));
}

shared_schedule flexibility::answer_prices(const price_question& asked, double& hint,
                                           price_sums& sums, bool keeps) const {
  const auto add_to_sums = [&](std::span<const double> power_kw, double times) {
    for (std::size_t i = 0; i < sums.supplied_kw.size(); ++i)
      sums.supplied_kw[i] += times * power_kw[asked.first() + i];
  };
  if (response_ == price_response::none && !asked.is_relaxed) {
    add_to_sums(asked.centre_kw, 1);
    return nullptr;
  }
  decodes_.fetch_add(1, std::memory_order_relaxed);
  schedule power_kw;
  model_->answer_prices(asked, hint, sums, keeps ? &power_kw : nullptr);
  if (!keeps)
    return nullptr;
  if (asked.is_relaxed || !model_->check(power_kw))
    return std::make_shared<const schedule>(std::move(power_kw));
  replaced_answers_.fetch_add(1, std::memory_order_relaxed);
  add_to_sums(power_kw, -1);
  add_to_sums(asked.centre_kw, 1);
  return nullptr;
}

double flexibility::size_kw() const {
  double size_kw = 0;
  const auto cover = [&](const schedule& power_kw) {
    for (const double power : power_kw)
      size_kw = std::max(size_kw, std::abs(power));
  };
  if (const auto band = unit_.model->limits()) {
    cover(band->least_kw);
    cover(band->most_kw);
  } else {
    cover(*natural().power_kw);
    cover(*draw({}).power_kw);
  }
  return size_kw;
}

bool flexibility::switches() const {
  if (response_ == price_response::convex)
    return unit_.model->traits().can_cycle &&
           std::ranges::any_of(task_.market_eur_mwh, [](double price) { return price < 0; });
  if (response_ == price_response::switched)
    return true;
  const auto band = unit_.model->limits();
  return unit_.model->listed() != 1 && !(band && band->least_kw == band->most_kw);
}

void flexibility::for_each_schedule(
    const std::function<void(const schedule&, double)>& visit) const {
  const auto& model = *unit_.model;
  const auto listed = model.listed();
  const auto draw_sample = model.samples(sampling_);
  schedule power_kw(task_.intervals);
  for (std::size_t k = 0; k < listed.value_or(samples_); ++k) {
    draw_sample(k, power_kw);
    visit(power_kw, listed ? model.listed_cost_eur(k) : model.cost_eur(power_kw));
  }
}

shared_schedule flexibility::cheapest_at(const tariff& rates, const shared_schedule& present_kw,
                                         bool counts_own_cost, double start_eur,
                                         bool is_thorough) const {
  decodes_.fetch_add(1, std::memory_order_relaxed);
  const auto& model = *unit_.model;
  const double cost_scale = counts_own_cost ? 1 : 0;
  auto best = present_kw;
  const auto rated = [&](const schedule& power_kw, double own_eur) {
    return rates.cost_eur(power_kw) + cost_scale * own_eur +
           (start_eur > 0 ? start_eur * static_cast<double>(model.starts(power_kw)) : 0);
  };
  double least_eur = rated(*best, cost_eur(*best));
  const auto consider = [&](const schedule& power_kw, double own_eur) {
    const double eur = rated(power_kw, own_eur);
    if (eur < least_eur - 1e-3 * rounding * std::abs(least_eur) &&
        (is_list() || !model.check(power_kw))) {
      best = std::make_shared<const schedule>(power_kw);
      least_eur = eur;
    }
  };
  naming_the_unit([&] {
    if (!uses_rules_ || is_list())
      return for_each_schedule(consider);
    for (const auto& power_kw :
         model.follow({rates, *present_kw, cost_scale, start_eur, is_thorough}))
      consider(power_kw, model.cost_eur(power_kw));
  });
  return best;
}

double flexibility::most_profit(std::span<const double> prices, effort level,
                                double cost_scale) const {
  return naming_the_unit([&] {
    if (!is_list())
      return unit_.model->most_profit(prices, cost_scale, level);
    double most = -std::numeric_limits<double>::infinity();
    for_each_schedule([&](const schedule& power_kw, double own_eur) {
      most = std::max(most, dot_product(power_kw, prices.data()) - cost_scale * own_eur);
    });
    return most;
  });
}

double flexibility::cost_per_kw() const {
  if (const auto own = unit_.model->traits().cost_per_kw)
    return std::abs(*own);
  const auto natural_kw = natural().power_kw;
  const double natural_eur = cost_eur(*natural_kw);
  double apart_eur = 0;
  double apart_kw = 0;
  naming_the_unit([&] {
    for_each_schedule([&](const schedule& power_kw, double own_eur) {
      apart_eur += std::abs(own_eur - natural_eur);
      for (std::size_t t = 0; t < power_kw.size() && own_eur != natural_eur; ++t)
        apart_kw += std::abs(power_kw[t] - (*natural_kw)[t]);
    });
  });
  return apart_kw > 0 ? apart_eur / apart_kw : 0;
}

} // namespace cohort::core
