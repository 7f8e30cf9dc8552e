#include "search/flexibility.hpp"

#include "models/on_behalf.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {

template <class Call>
auto flexibility::naming_the_unit(Call call) const {
  return on_behalf_of(unit_.name, call);
}

flexibility::flexibility(const problem_terms& task, unit own, const options& how)
    : task_(task), unit_(std::move(own)), natural_(unit_.model, &unit_.model->natural()) {
  decoder_setup setup{unit_.model, {}, how.samples, sampling_stream(how.seed, unit_.name)};
  for (const auto j : unit_.products)
    setup.windows.push_back(&task.products[j].over);
  naming_the_unit([&] {
    decoder_ = make_decoder(how.decoder, setup);
    if (unit_.own_decoder)
      decoder_ = make_plugged_decoder(unit_.own_decoder, unit_.model, std::move(decoder_));
    if (decoder_->searches_model())
      response_ = unit_.model->response();
    natural_cost_eur_ = task.objective.counts_costs() ? unit_.model->cost_eur(*natural_) : 0;
  });
}

bool flexibility::may_take(option product) const {
  if (product == outside)
    return !task_.membership_required;
  return std::ranges::binary_search(unit_.products, static_cast<std::size_t>(product));
}

assignment flexibility::first_assignment(std::size_t unit_index) const {
  if (may_take(outside))
    return {outside, natural()};
  return {static_cast<option>(unit_.products[unit_index % unit_.products.size()]), natural()};
}

double flexibility::weighted_cost(const schedule& power_kw) const {
  if (!task_.objective.counts_costs())
    return 0;
  return task_.objective.weigh(naming_the_unit([&] { return unit_.model->cost_eur(power_kw); }) -
                               natural_cost_eur_);
}

offer flexibility::as_offer(answer given) const {
  return {std::make_shared<const schedule>(std::move(given.power_kw)),
          task_.objective.weigh(given.cost_eur - natural_cost_eur_)};
}

offer flexibility::decode(std::size_t product, std::span<const double> gap_kw, const offer& start,
                          effort level) const {
  decodes_.fetch_add(1, std::memory_order_relaxed);
  const target wanted{task_.products[product].over, gap_kw, task_.objective.cost_weight};
  auto given = naming_the_unit([&] { return decoder_->decode(wanted, *start.power_kw, level); });
  const double before = wanted.over.length_after(gap_kw, *start.power_kw) + start.weighted_cost;
  const double after = value_of(wanted, given) - task_.objective.weigh(natural_cost_eur_);
  return after < before ? as_offer(std::move(given)) : start;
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
  if (response_ == price_response::none) {
    add_to_sums(asked.centre_kw, 1);
    return nullptr;
  }
  decodes_.fetch_add(1, std::memory_order_relaxed);
  schedule power_kw;
  unit_.model->answer_prices(asked, hint, sums, keeps ? &power_kw : nullptr);
  if (!keeps)
    return nullptr;
  if (!unit_.model->check(power_kw))
    return std::make_shared<const schedule>(std::move(power_kw));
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
    cover(*natural_);
    cover(*draw({}).power_kw);
  }
  return size_kw;
}

double flexibility::most_earned(std::size_t product, std::span<const double> multipliers,
                                effort level) const {
  const auto& over = task_.products[product].over;
  if (unit_.model->listed())
    return over.earned(multipliers, *best_at(product, multipliers).power_kw);
  return naming_the_unit([&] { return unit_.model->most_earned(over, multipliers, level); });
}

} // namespace cohort::core
