#pragma once

#include "actors/runtime/actor_state.hpp"
#include "actors/tree/messages.hpp"
#include "problem/prefetch.hpp"
#include "search/parameters.hpp"
#include "search/relays/cells.hpp"

namespace cohort::core {

/// What the leaves of a tree spawn their agents from.
template <class Tree, class Agent = typename Tree::agent>
struct agent_factory {
  std::shared_ptr<const problem> fleet;
  std::function<Agent(caf::actor_system&, std::size_t unit_index, const unit&)> spawn;
  void (*end)(std::span<const Agent>) = [](std::span<const Agent> all) {
    std::ranges::for_each(all, dismiss<Agent>);
  };
  bool needs_all = false; ///< Every agent will decode, so all of them prepare at the start.
  typename Tree::guard guard{};
  bool is_asked_once = false; ///< They end with the first token, and leave their call to others.
  std::vector<cell_units> leaves{};
};

template <class Tree>
typename Tree::cell spawn_cell(caf::actor_system& system, const shared_run& shared,
                               const std::shared_ptr<const agent_factory<Tree>>& factory,
                               cell_span below);

template <class Tree>
class cell_state;

/// A leaf sends each token through its agents. A branch sends a part to each cell below, and merges
/// the parts in a fixed order, whichever comes back first. A serial token goes to one cell after
/// the other instead.
template <class Agent, class... Tokens>
class cell_state<tree<Agent, Tokens...>>
    : public actor_state<typename tree<Agent, Tokens...>::cell> {
  using cell_actor = typename tree<Agent, Tokens...>::cell;
  using shared_factory = std::shared_ptr<const agent_factory<tree<Agent, Tokens...>>>;

public:
  /// It spawns what is below it when the first token comes.
  cell_state(typename cell_actor::pointer actor, shared_run of, shared_factory factory,
             cell_span leaves)
      : actor_state<cell_actor>(actor, std::move(of)), factory_(std::move(factory)),
        leaves_(leaves) {}

  cell_state(typename cell_actor::pointer actor, shared_run of,
             const std::vector<site_link<caf::actor>>& sites)
      : actor_state<cell_actor>(actor, std::move(of)) {
    std::vector<double> eligible(this->shared->task.products.size());
    for (const auto& site : sites)
      std::ranges::transform(eligible, site.eligible, eligible.begin(), std::plus{});
    for (const auto& site : sites)
      add_branch(caf::actor_cast<cell_actor>(site.cell), site.eligible, eligible, sites.size());
  }

  ~cell_state() {
    if (!factory_) // Sites are not its children.
      return;
    std::ranges::for_each(branches_, dismiss<cell_actor>);
    if (agents_)
      factory_->end(*agents_);
  }

  typename cell_actor::behavior_type make_behavior() {
    return {[this](Tokens& token) { return this->spread(token); }...};
  }

private:
  void spawn_agents() {
    auto agents = std::make_shared<std::vector<Agent>>();
    agents_ = agents;
    const auto& own = factory_->leaves[leaves_.first];
    prefetch_units(factory_->fleet->units, own);
    agents->reserve(own.size());
    for (const auto u : own)
      agents->push_back(factory_->spawn(this->system(), u, factory_->fleet->units[u]));
    // A large fleet has enough cells for every core, and may never need some of its agents.
    if (factory_->needs_all || this->shared->fleet_size <= parameters.relays.longest_route)
      for (const auto& agent : *agents)
        this->tell(agent, warm_up{});
  }

  void spawn_branches() {
    const auto eligible_in = [&](cell_span own) {
      return count_eligible(*factory_->fleet,
                            std::span{factory_->leaves}.subspan(own.first, own.size()));
    };
    const auto eligible = eligible_in(leaves_);
    const auto below = leaves_.branches(parameters.cells.most_branches);
    for (const auto own : below)
      add_branch(spawn_cell(this->system(), this->shared, factory_, own), eligible_in(own),
                 eligible, below.size());
  }

  void add_branch(cell_actor cell, std::vector<double> own, std::span<const double> eligible,
                  std::size_t branches) {
    for (std::size_t j = 0; j < own.size(); ++j)
      own[j] = eligible[j] > 0 ? own[j] / eligible[j] : 1 / static_cast<double>(branches);
    branches_.push_back(std::move(cell));
    shares_.push_back(std::move(own));
  }

  template <class Token>
  promise<Token> spread(Token& token) {
    if (!agents_ && branches_.empty())
      leaves_.size() == 1 ? spawn_agents() : spawn_branches();
    auto done = this->template make_promise<Token>();
    if constexpr (requires { token.call.is_for_units(); })
      if ((agents_ && !token.call.is_for_units()) ||
          (factory_ &&
           !token.call.enter_leaves(leaves_.first, leaves_.end, factory_->leaves.size()))) {
        done.deliver(std::move(token));
        return done;
      }
    if (agents_) {
      token.along = agents_;
      if constexpr (requires { token.begin(this->shared->task); })
        token.begin(this->shared->task);
      const auto first = agents_->front();
      if (factory_->is_asked_once)
        agents_.reset();
      done.delegate(first, std::move(token));
      return done;
    }
    if constexpr (requires { token.is_serial(); })
      if (token.is_serial()) {
        pass_along(token, 0, done);
        return done;
      }

    struct merging {
      std::vector<Token> parts;
      Token sum;
      std::size_t missing;
    };
    const auto all =
        std::make_shared<merging>(merging{parts_of(token), std::move(token), branches_.size()});
    for (std::size_t b = 0; b < branches_.size(); ++b)
      this->ask(branches_[b], std::move(all->parts[b]), [all, b, done](Token& part) mutable {
        all->parts[b] = std::move(part);
        if (--all->missing > 0)
          return;
        if constexpr (requires { all->sum.results; })
          reserve_results(all->sum, all->parts);
        for (auto& each : all->parts)
          all->sum.merge(each);
        done.deliver(std::move(all->sum));
      });
    return done;
  }

  /// A list that doubles as it grows would take room for a large fleet's results twice more.
  template <class Token>
  static void reserve_results(Token& sum, const std::vector<Token>& parts) {
    auto total = sum.results.size();
    for (const auto& each : parts)
      total += each.results.size();
    sum.results.reserve(total);
  }

  template <class Token>
  void pass_along(Token& token, std::size_t branch, promise<Token> done) {
    if (branch == branches_.size()) {
      done.deliver(std::move(token));
      return;
    }
    this->ask(branches_[branch], std::move(token), [this, branch, done](Token& back) {
      back.visited = 0;
      pass_along(back, branch + 1, done);
    });
  }

  /// Each branch gets a copy, unless the token can split itself.
  template <class Token>
  std::vector<Token> parts_of(Token& token) const {
    if constexpr (requires { token.split(shares_); })
      return token.split(shares_);
    else
      return std::vector(branches_.size(), token);
  }

  shared_factory factory_;
  cell_span leaves_;
  route<Agent> agents_; ///< Of a leaf.
  std::vector<cell_actor> branches_;
  /// For each branch and product, its share of the units that may join.
  std::vector<std::vector<double>> shares_;
};

template <class Tree>
typename Tree::cell spawn_cell(caf::actor_system& system, const shared_run& shared,
                               const std::shared_ptr<const agent_factory<Tree>>& factory,
                               cell_span below) {
  const auto cell =
      spawn<cell_state<Tree>>(system, shared, shared->status->counted.of_tree(), factory, below);
  return factory->guard ? factory->guard(system, below, cell) : cell;
}

template <class Tree>
typename Tree::cell spawn_tree(caf::actor_system& system, const shared_run& shared,
                               agent_factory<Tree> factory, std::vector<cell_units>&& leaves) {
  const cell_span all{0, leaves.size()};
  factory.leaves = std::move(leaves);
  return spawn_cell(system, shared, std::make_shared<const agent_factory<Tree>>(std::move(factory)),
                    all);
}

/// The sites must have been engaged for the tree's role.
template <class Tree>
typename Tree::cell spawn_tree(caf::actor_system& system, const shared_run& shared,
                               const std::vector<site_link<caf::actor>>& sites) {
  return spawn<cell_state<Tree>>(system, shared, shared->status->counted.of_tree(), sites);
}

} // namespace cohort::core
