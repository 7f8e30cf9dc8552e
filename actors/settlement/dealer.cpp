#include "actors/settlement/protocol.hpp"
#include "actors/tree/planner.hpp"
#include "settlement/planned_shares.hpp"

namespace cohort::core::settling {
namespace {

constexpr std::size_t ballots_in_a_round = 8;
constexpr std::size_t orders_in_a_ballot = 20'000;
constexpr std::size_t orders_in_a_pilot_batch = 2; ///< One circle, in both directions.

/// A try that has been sent cannot be called back, so a stop waits for up to so many.
constexpr std::size_t most_tries_under_way = 512;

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
    std::optional<shapley_estimate> pilot{};    ///< For the case that the rest is cut short.
    std::optional<division> settled{};
    std::size_t orders_under_way = 0;

    /// The usable one with more orders, if any.
    const shapley_estimate* best_estimate() const {
      const shapley_estimate* best = nullptr;
      for (const auto* own : {&estimate, &pilot})
        if (*own && (*own)->is_usable() && (best == nullptr || (*own)->orders() > best->orders()))
          best = &**own;
      return best;
    }
  };

  using stage = std::optional<shapley_estimate> account::*; ///< `pilot` or `estimate`
  using shared_tries = std::shared_ptr<const std::vector<coalition_evaluation>>;

  void start(const std::vector<agent_actor>& agents);
  void open_accounts(const survey& answered);
  void run_pilot();
  bool has_time_for_all() const;
  void enumerate(std::size_t product);
  void try_subsets(std::size_t product, std::size_t size);
  void send_tries(std::size_t product, std::size_t size, const shared_tries& tries,
                  std::size_t from);
  void sample();
  void report_errors(stage of) const;
  void send_orders(const std::vector<std::size_t>& open, stage into);
  void take_gains(const std::vector<std::size_t>& open, const survey& answered, stage into);
  void send_ballots(const std::vector<std::size_t>& open);
  void finish();
  bool is_late() const;

  sharing_terms terms_;
  promise<shared_out> result_;
  random_stream random_;
  std::uint64_t round_ = 0;
  std::vector<account> accounts_;
  std::optional<subset_table> subsets_;
  std::uint64_t pilot_rounds_ = 0;
  double pilot_start_s_ = 0;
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
    pilot_start_s_ = shared->status->stop.seconds();
    run_pilot();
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
    if (members > 1 && !votes)
      coalition.pilot.emplace(members);
    voting_game game{{}, terms_.quota};
    for (const auto u : coalition.units)
      game.weights.push_back(weights[u]);
    if (votes)
      coalition.votes = std::make_shared<const voting_game>(std::move(game));
  }
}

/// Every coalition first gets an estimate from two of the smallest batches, so that a stop finds
/// one. Under a time limit it gets more, and up to the end if the rest would not be done in time.
/// They leave the random numbers of the rest alone.
void dealer::run_pilot() {
  report_errors(&account::pilot);
  std::vector<std::size_t> open;
  for (std::size_t j = 0; j < accounts_.size(); ++j) {
    const auto& pilot = accounts_[j].pilot;
    if (pilot && (!pilot->is_usable() ||
                  (terms_.time_limit_s && !is_late() && !pilot->is_within(terms_.precision) &&
                   (!pilot->is_trusted() || !has_time_for_all()))))
      open.push_back(j);
  }
  if (open.empty() || shared->cut_short())
    return enumerate(0);
  ++pilot_rounds_;
  send_orders(open, &account::pilot);
}

/// For every subset of the small coalitions and two whole batches of the others, at the pilot's
/// pace.
bool dealer::has_time_for_all() const {
  double rounds = 0;
  for (const auto& coalition : accounts_)
    if (const auto members = coalition.units.size(); coalition.pilot)
      rounds = std::max(rounds, static_cast<double>(coalition.estimate
                                                        ? 2 * most_lanes / orders_in_a_pilot_batch
                                                        : (std::size_t{1} << members) / members));
  const double now_s = shared->status->stop.seconds();
  return now_s + rounds * (now_s - pilot_start_s_) / static_cast<double>(pilot_rounds_) <
         terms_.time_limit_s.value();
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
    return enumerate(product);
  }
  const auto restarts = coalition.are_lists ? restarts_of_lists : restarts_of_models;
  send_tries(product, size,
             std::make_shared<const std::vector<coalition_evaluation>>(
                 subsets_->tries(size, restarts, random_.fork(++round_))),
             0);
}

void dealer::send_tries(std::size_t product, std::size_t size, const shared_tries& tries,
                        std::size_t from) {
  if (from == tries->size() || shared->cut_short())
    return try_subsets(product, size + 1);
  const auto due =
      std::span{*tries}.subspan(from, std::min(most_tries_under_way, tries->size() - from));
  const auto results = std::make_shared<std::vector<subproblem_result>>(due.size());
  ask_all(
      due.size(),
      [&](std::size_t i, auto answered) {
        ask((*accounts_[product].agents)[due[i].terms.indices.front()], due[i],
            [results, i, answered](subproblem_result& result) {
              (*results)[i] = std::move(result);
              answered();
            });
      },
      [=, this] {
        for (std::size_t i = 0; i < due.size(); ++i)
          subsets_->learn(due[i].terms, (*results)[i]);
        send_tries(product, size, tries, from + due.size());
      });
}

void dealer::report_errors(stage of) const {
  double worst_error = 0;
  for (const auto& coalition : accounts_)
    if (const auto& estimate = coalition.*of; estimate && estimate->is_usable())
      worst_error = std::max(worst_error, estimate->divide().summed_error());
  if (worst_error > 0)
    shared->report(worst_error);
}

/// The large coalitions, side by side and a batch in each round.
void dealer::sample() {
  report_errors(&account::estimate);
  const bool stopped = shared->cut_short().has_value();
  std::vector<std::size_t> open;
  for (std::size_t j = 0; j < accounts_.size(); ++j) {
    auto& settled = accounts_[j].settled;
    const auto& estimate = accounts_[j].estimate;
    if (settled || !estimate)
      continue;
    if (estimate->is_within(terms_.precision))
      settled = estimate->divide();
    else if (!is_late() || accounts_[j].best_estimate() == nullptr)
      open.push_back(j);
  }
  if (open.empty() || stopped)
    return finish();
  ++round_;
  terms_.game == game_kind::voting ? send_ballots(open) : send_orders(open, &account::estimate);
}

void dealer::send_orders(const std::vector<std::size_t>& open, stage into) {
  const bool is_pilot = into == &account::pilot;
  std::vector<order_memory> memories;
  for (const auto j : open) {
    const auto random =
        (is_pilot ? random_.fork("pilot").fork(pilot_rounds_) : random_.fork(round_)).fork(j);
    auto orders = draw_orders(accounts_[j].units.size(), terms_.stratified, random);
    if (is_pilot)
      orders.resize(orders_in_a_pilot_batch);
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
      [=, this] {
        ask(cells, survey{}, [=, this](const survey& answered) {
          // An order that was broken off has passed over its later members.
          if (!shared->cut_short())
            take_gains(open, answered, into);
          is_pilot ? run_pilot() : sample();
        });
      });
}

void dealer::take_gains(const std::vector<std::size_t>& open, const survey& answered, stage into) {
  std::vector<double> summed(shared->fleet_size);
  for (const auto& own : answered.disclosures)
    summed.at(own.unit_index) = own.gain;
  for (const auto j : open) {
    auto& coalition = accounts_[j];
    std::vector<double> gains;
    gains.reserve(coalition.units.size());
    for (const auto u : coalition.units)
      gains.push_back(summed[u] / static_cast<double>(coalition.orders_under_way));
    (coalition.*into)->add(gains, coalition.orders_under_way);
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
  shared_out end{{}, shared->cut_short() == stop_reason::interrupted};
  for (std::size_t j = 0; j < accounts_.size(); ++j) {
    auto& coalition = accounts_[j];
    if (coalition.settled)
      continue;
    if (const auto* estimate = coalition.best_estimate())
      coalition.settled = estimate->divide_early();
    else if (!end.interrupted)
      coalition.settled = divide_as_planned(task.products[j], coalition);
  }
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
