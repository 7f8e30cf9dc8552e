#include "actors/settlement/sharing.hpp"

namespace cohort::core {
namespace {

constexpr std::size_t ballots_in_a_round = 8;
constexpr std::size_t orders_in_a_ballot = 20'000;

/// A search of a model takes a hundred times as long as a look-up in a list, and is less often
/// stuck.
constexpr std::size_t restarts_of_models = 1;
constexpr std::size_t restarts_of_lists = 12;

void require_one_each(const ballot_count& counted, const std::vector<std::size_t>& members) {
  if (counted.values.size() != members.size())
    throw std::length_error("a ballot has come back with a wrong number of values");
}

} // namespace

sharing::sharing(actor_state<planner_actor>& planner, sharing_terms terms,
                 std::function<void(shared_out)> close)
    : planner_(planner), shared_(*planner.shared), task_(shared_.task), terms_(terms),
      close_(std::move(close)), random_(random_stream{shared_.how.seed}.fork("sharing")),
      accounts_(task_.products.size()) {}

template <class Request>
void sharing::gather(std::size_t count, Request request, std::function<void()> then) {
  if (count == 0)
    return then();
  const auto waiting =
      std::make_shared<std::pair<std::size_t, std::function<void()>>>(count, std::move(then));
  for (std::size_t i = 0; i < count; ++i)
    request(i, [waiting] {
      if (--waiting->first == 0)
        waiting->second();
    });
}

void sharing::start(cell_actor cells, const std::vector<agent_actor>& agents) {
  cells_ = std::move(cells);
  for (std::size_t u = 0; u < task_.units.size(); ++u)
    for (const auto j : task_.units[u].products)
      accounts_[j].units.push_back(u);
  survey briefing{.along = nullptr, .wants_weights = terms_.game == game_kind::voting};
  for (auto& coalition : accounts_) {
    auto members = std::make_shared<std::vector<agent_actor>>();
    for (const auto u : coalition.units)
      members->push_back(agents[u]);
    briefing.coalitions.push_back(coalition.agents = std::move(members));
  }
  planner_.ask(cells_, std::move(briefing), [this](const survey& answered) {
    open_accounts(answered);
    enumerate(0);
  });
}

void sharing::open_accounts(const survey& answered) {
  const bool votes = terms_.game == game_kind::voting;
  std::vector<voting_weights> weights(task_.units.size());
  for (const auto& own : answered.disclosures)
    weights.at(own.unit_index) = own.weights;
  for (auto& coalition : accounts_) {
    const auto members = coalition.units.size();
    if (members == 0)
      coalition.settled.emplace();
    if (members > (votes ? most_enumerated_voters : most_enumerated_members))
      coalition.estimate.emplace(members);
    voting_game game{{}, terms_.quota};
    for (const auto u : coalition.units)
      game.weights.push_back(weights[u]);
    if (votes)
      coalition.votes = std::make_shared<const voting_game>(std::move(game));
  }
}

/// The small coalitions, one after the other.
void sharing::enumerate(std::size_t product) {
  while (product < accounts_.size() && (accounts_[product].settled || accounts_[product].estimate))
    ++product;
  if (product == accounts_.size() || shared_.cut_short())
    return sample();
  auto& coalition = accounts_[product];
  if (coalition.votes)
    return planner_.ask(coalition.agents->front(), ballot{coalition.votes, 0, random_},
                        [this, product](const ballot_count& counted) {
                          require_one_each(counted, accounts_[product].units);
                          accounts_[product].settled = divide_by(counted.values);
                          enumerate(product);
                        });
  subsets_.emplace(task_, product, coalition.units, shared_.allowances[product]);
  try_subsets(product, 1);
}

void sharing::try_subsets(std::size_t product, std::size_t size) {
  auto& coalition = accounts_[product];
  if (shared_.cut_short())
    return finish();
  if (size > coalition.units.size()) {
    coalition.settled = divide_by(shapley_values(subsets_->worths()));
    coalition.settled->hurried = std::exchange(hurried_, false);
    return enumerate(product);
  }
  const bool are_lists = std::ranges::all_of(
      coalition.units, [&](std::size_t u) { return task_.units[u].model->listed().has_value(); });
  hurried_ = is_late();
  const auto restarts = hurried_ ? 0 : are_lists ? restarts_of_lists : restarts_of_models;
  const auto tries = std::make_shared<const std::vector<coalition_evaluation>>(
      subsets_->tries(size, restarts, random_.fork(++round_)));
  const auto results = std::make_shared<std::vector<subproblem_result>>(tries->size());
  gather(
      tries->size(),
      [&](std::size_t i, auto answered) {
        planner_.ask((*coalition.agents)[(*tries)[i].terms.indices.front()], (*tries)[i],
                     [results, i, answered](subproblem_result& result) {
                       (*results)[i] = std::move(result);
                       answered();
                     });
      },
      [=, this] {
        for (std::size_t i = 0; i < tries->size(); ++i)
          subsets_->learn((*tries)[i].terms, (*results)[i]);
        try_subsets(product, size + 1);
      });
}

/// The large coalitions, side by side and a batch in each round.
void sharing::sample() {
  double worst_error = 0;
  for (const auto& coalition : accounts_)
    if (coalition.estimate && coalition.estimate->is_usable())
      worst_error = std::max(worst_error, coalition.estimate->divide().summed_error());
  if (worst_error > 0)
    shared_.report(worst_error);

  const bool stopped = shared_.cut_short().has_value();
  std::vector<std::size_t> open;
  for (std::size_t j = 0; j < accounts_.size(); ++j) {
    auto& [units, agents, votes, estimate, settled, orders] = accounts_[j];
    if (settled || !estimate)
      continue;
    if (estimate->is_within(terms_.precision) || (estimate->is_usable() && (stopped || is_late())))
      settled = estimate->divide();
    else
      open.push_back(j);
  }
  if (open.empty() || stopped)
    return finish();
  ++round_;
  terms_.game == game_kind::voting ? send_ballots(open) : send_orders(open);
}

void sharing::send_orders(const std::vector<std::size_t>& open) {
  std::vector<order_memory> memories;
  for (const auto j : open) {
    const auto random = random_.fork(round_).fork(j);
    auto orders = draw_orders(accounts_[j].units.size(), terms_.stratified, random);
    accounts_[j].orders_under_way = orders.size();
    inner_task goal{j, task_.products[j].power_kw, shared_.allowances[j]};
    goal.may_abstain = true;
    for (std::size_t lane = 0; lane < orders.size(); ++lane)
      memories.push_back({std::make_shared<const joining_order>(std::move(orders[lane])), lane,
                          goal, goal.target_kw, random.fork(lane)});
  }
  gather(
      memories.size(),
      [&](std::size_t i, auto answered) {
        const auto first =
            (*accounts_[memories[i].goal.product].agents)[memories[i].order->front()];
        planner_.ask(first, std::move(memories[i]),
                     [answered](const order_memory&) { answered(); });
      },
      [this, open] {
        planner_.ask(cells_, survey{nullptr}, [this, open](const survey& answered) {
          // An order that was broken off has passed over its later members.
          if (!shared_.cut_short())
            take_gains(open, answered);
          sample();
        });
      });
}

void sharing::take_gains(const std::vector<std::size_t>& open, const survey& answered) {
  std::vector<double> summed(task_.units.size());
  for (const auto& own : answered.disclosures)
    summed.at(own.unit_index) = own.gain;
  for (const auto j : open) {
    auto& coalition = accounts_[j];
    std::vector<double> gains;
    gains.reserve(coalition.units.size());
    for (const auto u : coalition.units)
      gains.push_back(summed[u] / static_cast<double>(coalition.orders_under_way));
    coalition.estimate->add(gains, coalition.orders_under_way);
  }
}

void sharing::send_ballots(const std::vector<std::size_t>& open) {
  const auto circles_of = [this](std::size_t j) {
    return orders_in_a_ballot / accounts_[j].units.size() + 1;
  };
  const auto counts = std::make_shared<std::vector<ballot_count>>(open.size() * ballots_in_a_round);
  gather(
      counts->size(),
      [&](std::size_t i, auto answered) {
        const auto j = open[i / ballots_in_a_round];
        const auto& voters = *accounts_[j].agents;
        planner_.ask(voters[(round_ * ballots_in_a_round + i) % voters.size()],
                     ballot{accounts_[j].votes, circles_of(j), random_.fork(round_).fork(i)},
                     [counts, i, answered](ballot_count& counted) {
                       (*counts)[i] = std::move(counted);
                       answered();
                     });
      },
      [=, this] {
        for (std::size_t i = 0; i < counts->size(); ++i) {
          const auto j = open[i / ballots_in_a_round];
          require_one_each((*counts)[i], accounts_[j].units);
          accounts_[j].estimate->add((*counts)[i].values,
                                     circles_of(j) * accounts_[j].units.size());
        }
        sample();
      });
}

void sharing::finish() {
  shared_out end{{}, shared_.cut_short().has_value()};
  if (std::ranges::all_of(accounts_, [](const account& own) { return own.settled.has_value(); }))
    for (auto& coalition : accounts_)
      end.divisions.push_back(std::move(*coalition.settled));
  close_(std::move(end));
}

bool sharing::is_late() const {
  return terms_.time_limit_s && shared_.seconds() >= *terms_.time_limit_s;
}

} // namespace cohort::core
