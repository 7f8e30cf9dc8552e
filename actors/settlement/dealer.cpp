#include "actors/settlement/protocol.hpp"
#include "actors/tree/planner.hpp"

namespace cohort::core::settling {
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

class dealer : public planner_base<dealer_actor, cell_tree> {
public:
  dealer(self_pointer actor, shared_run of, cell_tree::cell top,
         std::vector<planned_coalition> coalitions)
      : planner_base(actor, std::move(of), std::move(top)),
        random_(random_stream{shared->how.seed}.fork("sharing")) {
    for (auto& planned : coalitions)
      accounts_.push_back({std::move(planned)});
  }

  behavior make_behavior() {
    return {[this](const share_out& call) {
      terms_ = call.terms;
      result_ = make_promise<shared_out>();
      gather_agents(gather{}, [this](const std::vector<agent_actor>& agents, const gather&) {
        start(agents);
      });
      return result_;
    }};
  }

private:
  /// One product's coalition, and how far its shares are known.
  struct account : planned_coalition {
    route<agent_actor> agents{};
    std::shared_ptr<const voting_game> votes{};
    std::optional<shapley_estimate> estimate{}; ///< While it is being sampled.
    std::optional<division> settled{};
    std::size_t orders_under_way = 0;
  };

  void start(const std::vector<agent_actor>& agents);
  void open_accounts(const survey& answered);
  void enumerate(std::size_t product);
  void try_subsets(std::size_t product, std::size_t size);
  void sample();
  void send_orders(const std::vector<std::size_t>& open);
  void take_gains(const std::vector<std::size_t>& open, const survey& answered);
  void send_ballots(const std::vector<std::size_t>& open);
  void finish();
  bool is_late() const;

  sharing_terms terms_;
  promise<shared_out> result_;
  random_stream random_;
  std::uint64_t round_ = 0;
  std::vector<account> accounts_;
  std::optional<subset_table> subsets_;
  bool hurried_ = false;
};

/// Asks for each of `count` answers by `request(i, answered)`, and goes on when all are there.
template <class Request>
void ask_all(std::size_t count, Request request, std::function<void()> then) {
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

void dealer::start(const std::vector<agent_actor>& agents) {
  survey briefing{.wants_weights = terms_.game == game_kind::voting};
  for (auto& coalition : accounts_) {
    auto members = std::make_shared<std::vector<agent_actor>>();
    for (const auto u : coalition.units)
      members->push_back(agents[u]);
    briefing.coalitions.push_back(coalition.agents = std::move(members));
  }
  ask(cells, std::move(briefing), [this](const survey& answered) {
    open_accounts(answered);
    enumerate(0);
  });
}

void dealer::open_accounts(const survey& answered) {
  const bool votes = terms_.game == game_kind::voting;
  std::vector<voting_weights> weights(shared->fleet_size);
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
void dealer::enumerate(std::size_t product) {
  while (product < accounts_.size() && (accounts_[product].settled || accounts_[product].estimate))
    ++product;
  if (product == accounts_.size() || shared->cut_short())
    return sample();
  auto& coalition = accounts_[product];
  if (coalition.votes)
    return ask(coalition.agents->front(), ballot{coalition.votes, 0, random_},
               [this, product](const ballot_count& counted) {
                 require_one_each(counted, accounts_[product].units);
                 accounts_[product].settled = divide_by(counted.values);
                 enumerate(product);
               });
  subsets_.emplace(task, product, coalition.schedules, shared->allowances[product]);
  try_subsets(product, 1);
}

void dealer::try_subsets(std::size_t product, std::size_t size) {
  auto& coalition = accounts_[product];
  if (shared->cut_short())
    return finish();
  if (size > coalition.units.size()) {
    coalition.settled = divide_by(shapley_values(subsets_->worths()));
    coalition.settled->hurried = std::exchange(hurried_, false);
    return enumerate(product);
  }
  hurried_ = is_late();
  const auto restarts = hurried_ ? 0 : coalition.are_lists ? restarts_of_lists : restarts_of_models;
  const auto tries = std::make_shared<const std::vector<coalition_evaluation>>(
      subsets_->tries(size, restarts, random_.fork(++round_)));
  const auto results = std::make_shared<std::vector<subproblem_result>>(tries->size());
  ask_all(
      tries->size(),
      [&](std::size_t i, auto answered) {
        ask((*coalition.agents)[(*tries)[i].terms.indices.front()], (*tries)[i],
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
void dealer::sample() {
  double worst_error = 0;
  for (const auto& coalition : accounts_)
    if (coalition.estimate && coalition.estimate->is_usable())
      worst_error = std::max(worst_error, coalition.estimate->divide().summed_error());
  if (worst_error > 0)
    shared->report(worst_error);

  const bool stopped = shared->cut_short().has_value();
  std::vector<std::size_t> open;
  for (std::size_t j = 0; j < accounts_.size(); ++j) {
    auto& settled = accounts_[j].settled;
    const auto& estimate = accounts_[j].estimate;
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

void dealer::send_orders(const std::vector<std::size_t>& open) {
  std::vector<order_memory> memories;
  for (const auto j : open) {
    const auto random = random_.fork(round_).fork(j);
    auto orders = draw_orders(accounts_[j].units.size(), terms_.stratified, random);
    accounts_[j].orders_under_way = orders.size();
    inner_task goal{j, task.products[j].power_kw, shared->allowances[j]};
    goal.may_abstain = true;
    for (std::size_t lane = 0; lane < orders.size(); ++lane)
      memories.push_back({std::make_shared<const joining_order>(std::move(orders[lane])), lane,
                          goal, goal.target_kw, random.fork(lane)});
  }
  ask_all(
      memories.size(),
      [&](std::size_t i, auto answered) {
        const auto first =
            (*accounts_[memories[i].goal.product].agents)[memories[i].order->front()];
        ask(first, std::move(memories[i]), [answered](const order_memory&) { answered(); });
      },
      [this, open] {
        ask(cells, survey{}, [this, open](const survey& answered) {
          // An order that was broken off has passed over its later members.
          if (!shared->cut_short())
            take_gains(open, answered);
          sample();
        });
      });
}

void dealer::take_gains(const std::vector<std::size_t>& open, const survey& answered) {
  std::vector<double> summed(shared->fleet_size);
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

void dealer::send_ballots(const std::vector<std::size_t>& open) {
  const auto circles_of = [this](std::size_t j) {
    return orders_in_a_ballot / accounts_[j].units.size() + 1;
  };
  const auto counts = std::make_shared<std::vector<ballot_count>>(open.size() * ballots_in_a_round);
  ask_all(
      counts->size(),
      [&](std::size_t i, auto answered) {
        const auto j = open[i / ballots_in_a_round];
        const auto& voters = *accounts_[j].agents;
        ask(voters[(round_ * ballots_in_a_round + i) % voters.size()],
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

void dealer::finish() {
  shared_out end{{}, shared->cut_short().has_value()};
  if (std::ranges::all_of(accounts_, [](const account& own) { return own.settled.has_value(); }))
    for (auto& coalition : accounts_)
      end.divisions.push_back(std::move(*coalition.settled));
  result_.deliver(std::move(end));
  self->quit();
}

bool dealer::is_late() const {
  return terms_.time_limit_s && shared->status->stop.seconds() >= *terms_.time_limit_s;
}

} // namespace

dealer_actor spawn_dealer(caf::actor_system& system, const shared_run& shared,
                          cell_tree::cell cells, std::vector<planned_coalition> coalitions) {
  return spawn<dealer>(system, shared, shared->status->counted.of_tree(), std::move(cells),
                       std::move(coalitions));
}

} // namespace cohort::core::settling
