#include "actors/interfaces.hpp"

namespace cohort::core {
namespace {

constexpr std::size_t most_branches = 16;

template <class T>
void append(std::vector<T>& all, std::vector<T>& more) {
  all.insert(all.end(), std::move_iterator{more.begin()}, std::move_iterator{more.end()});
}

void merge(gathering_call& sum, gathering_call& part) {
  append(sum.agents, part.agents);
  add(sum.supplied_kw, part.supplied_kw);
}

void merge(relay& sum, relay& part) {
  sum.memory.residual.take_back(part.memory.residual);
}

void merge(multiplier_call& sum, multiplier_call& part) {
  add(sum.memory.bid_kw, part.memory.bid_kw);
  sum.memory.most_earned += part.memory.most_earned;
  auto& each = sum.memory.most_earned_in;
  std::ranges::transform(each, part.memory.most_earned_in, each.begin(), std::plus{});
}

void merge(survey& sum, survey& part) {
  append(sum.disclosures, part.disclosures);
}

void merge(finish_call& sum, finish_call& part) {
  append(sum.results, part.results);
}

class cell_state : public actor_state<cell_actor> {
public:
  cell_state(self_pointer actor, shared_run of, std::vector<cell_units> leaves)
      : actor_state(actor, std::move(of)), leaves_(std::move(leaves)) {}

  cell_state(self_pointer actor, shared_run of, const std::vector<site_link>& sites)
      : actor_state(actor, std::move(of)) {
    std::vector<double> eligible(shared->task.products.size());
    for (const auto& site : sites)
      std::ranges::transform(eligible, site.eligible, eligible.begin(), std::plus{});
    for (const auto& site : sites)
      add_branch(site.cell, site.eligible, eligible, sites.size());
  }

  cell_state(const cell_state&) = delete;
  cell_state& operator=(const cell_state&) = delete;

  ~cell_state() {
    if (leaves_.empty()) // Sites are not its children.
      return;
    for (const auto& below : branches_)
      dismiss(below.cell);
    if (agents_)
      std::ranges::for_each(*agents_, dismiss<agent_actor>);
  }

  behavior make_behavior() {
    return {
        [this](gathering_call& token) {
          if (!agents_ && branches_.empty())
            populate();
          return spread(token, std::vector(branches_.size(), token));
        },
        [this](relay& token) {
          if (agents_)
            token.memory.begin(shared->task, agents_->size());
          auto shares = split(token);
          return spread(token, std::move(shares));
        },
        [this](multiplier_call& token) {
          return spread(token, std::vector(branches_.size(), token));
        },
        [this](survey& token) { return spread(token, std::vector(branches_.size(), token)); },
        [this](finish_call& token) { return spread(token, std::vector(branches_.size(), token)); },
    };
  }

private:
  struct branch {
    cell_actor cell;
    std::vector<double> parts; ///< Of each product's gap: its share of the units that may join.
  };

  void populate() {
    if (leaves_.size() == 1) {
      auto agents = std::make_shared<std::vector<agent_actor>>();
      agents_ = agents;
      for (const auto u : leaves_.front())
        agents->push_back(spawn_agent(self->system(), shared, u));
      // A larger fleet has enough cells to keep every core busy, and may never need some agents.
      if (shared->task.units.size() <= 4 * cell_size)
        for (const auto& agent : *agents)
          tell(agent, warm_up{});
      return;
    }
    const auto eligible = count_eligible(shared->task, leaves_);
    const auto count = std::min(leaves_.size(), most_branches);
    for (std::size_t b = 0; b < count; ++b) {
      const auto first = b * leaves_.size() / count;
      const auto own = std::span{leaves_}.subspan(first, (b + 1) * leaves_.size() / count - first);
      add_branch(spawn_cell(self->system(), shared, std::vector(own.begin(), own.end())),
                 count_eligible(shared->task, own), eligible, count);
    }
  }

  void add_branch(cell_actor cell, std::vector<double> own, std::span<const double> eligible,
                  std::size_t branches) {
    for (std::size_t j = 0; j < own.size(); ++j)
      own[j] = eligible[j] > 0 ? own[j] / eligible[j] : 1 / static_cast<double>(branches);
    branches_.push_back({std::move(cell), std::move(own)});
  }

  /// Takes the gaps out of a branch's tour, and gives each cell below its share.
  std::vector<relay> split(relay& token) const {
    std::vector<relay> shares(branches_.size(), token);
    for (std::size_t b = 0; b < shares.size(); ++b) {
      shares[b].memory.residual = token.memory.residual.share(branches_[b].parts);
      shares[b].memory.random = token.memory.random.fork(b);
    }
    if (!shares.empty())
      token.memory.residual.gaps_kw = zeros(shared->task);
    return shares;
  }

  /// A leaf sends the tour through its agents. A branch sends the parts down, and merges them into
  /// the tour in a fixed order, whichever comes back first.
  template <class Token>
  promise<Token> spread(Token& token, std::vector<Token> parts) {
    auto done = make_promise<Token>();
    if (agents_) {
      token.along = agents_;
      return done.delegate(agents_->front(), std::move(token));
    }
    struct gathering {
      Token sum;
      std::vector<Token> parts;
      std::size_t missing;
    };
    const auto all = std::make_shared<gathering>(
        gathering{std::move(token), std::move(parts), branches_.size()});
    for (std::size_t b = 0; b < branches_.size(); ++b)
      ask(branches_[b].cell, std::move(all->parts[b]), [all, b, done](Token& part) mutable {
        all->parts[b] = std::move(part);
        if (--all->missing > 0)
          return;
        for (auto& each : all->parts)
          merge(all->sum, each);
        done.deliver(std::move(all->sum));
      });
    return done;
  }

  std::vector<cell_units> leaves_;
  route agents_; ///< Of a leaf.
  std::vector<branch> branches_;
};

} // namespace

cell_actor spawn_cell(caf::actor_system& system, const shared_run& shared,
                      std::vector<cell_units> leaves) {
  return spawn<cell_state>(system, shared, shared->planner_tally(), std::move(leaves));
}

cell_actor spawn_cell(caf::actor_system& system, const shared_run& shared,
                      const std::vector<site_link>& sites) {
  return spawn<cell_state>(system, shared, shared->planner_tally(), sites);
}

} // namespace cohort::core
