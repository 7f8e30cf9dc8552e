#include "search/prices/front.hpp"

#include <algorithm>
#include <numeric>

namespace cohort::core {
namespace {

/// A row of some matrix below, and a row of the front that it adds to.
struct row_link {
  std::size_t source = 0;
  std::size_t place = 0;
};

/// By rising source.
using links = std::vector<row_link>;

links links_of_ranges(const front_keys& keys, std::size_t first, std::size_t end) {
  links found;
  for (std::size_t place = 0; place < keys.own.size(); ++place)
    for (auto t = std::max(first, keys.own[place]);
         t < std::min(end, keys.own[place] + keys.lengths[place]); ++t)
      found.push_back({t, place});
  std::ranges::stable_sort(found, {}, &row_link::source);
  return found;
}

/// The links of the keys from `first` up to `end`, with the keys as their sources.
links links_of(const front_keys& keys, std::size_t first, std::size_t end) {
  links found;
  std::size_t offset = 0;
  for (const auto* side : {&keys.own, &keys.outer}) {
    const auto merged = std::ssize(found);
    if (side == &keys.own && !keys.lengths.empty())
      found = links_of_ranges(keys, first, end);
    else
      for (auto key = std::ranges::lower_bound(*side, first); key != side->end() && *key < end;
           ++key)
        found.push_back({*key, offset + static_cast<std::size_t>(key - side->begin())});
    std::ranges::inplace_merge(found, found.begin() + merged, {}, &row_link::source);
    offset = side->size();
  }
  return found;
}

/// Adds the matrices below into a front's. It runs twice: first to find the envelope, and then with
/// a matrix that has it.
class front_assembly {
public:
  front_assembly(const problem_terms& task, const front_keys& keys, const front_inputs& below)
      : below_(below), signals_(links_of(keys, 0, task.intervals)),
        first_columns_(keys.own.size() + keys.outer.size()), gathered_(first_columns_.size()) {
    std::iota(first_columns_.begin(), first_columns_.end(), 0);
    for (const auto* group : below.groups)
      of_groups_.push_back(links_of_group(task, keys, *group));
    for (const auto* inner : below.fronts)
      of_fronts_.push_back(links_of_front(keys, inner->keys));
  }

  /// The levels' rows begin at `place`.
  skyline_matrix matrix(std::span<const front_level> levels, std::size_t place) {
    add_all();
    for (auto own = place; const auto& level : levels)
      reach(own++, level.weights.front().first);
    skyline_matrix sum(first_columns_);
    sum_ = &sum;
    add_all();
    sum_ = nullptr;
    for (const auto& [size_kw, weights] : levels) {
      for (const auto& [other, weight] : weights)
        sum.at(place, other) = weight;
      sum.at(place, place) = -1 / size_kw;
      ++place;
    }
    return sum;
  }

  void add_right(std::vector<double>& right) const {
    for (const auto& [t, place] : signals_)
      right[place] += below_.listed.right[t];
    for (std::size_t k = 0; k < of_fronts_.size(); ++k)
      for (const auto& [source, place] : of_fronts_[k])
        right[place] += below_.fronts[k]->right[source];
  }

private:
  /// The sources are the places in its sums where some of its units follow a signal.
  links links_of_group(const problem_terms& task, const front_keys& keys,
                       const group_sums& group) const {
    auto found = signals_;
    for (const auto product : group.key.taken.products()) {
      const auto merged = std::ssize(found);
      const auto first = first_key(task, product) + priced_range(task, group.key.taken).first;
      for (const auto& [key, place] : links_of(keys, first, first + group.sums.free_kw.size()))
        found.push_back({key - first, place});
      std::ranges::inplace_merge(found, found.begin() + merged, {}, &row_link::source);
    }
    std::erase_if(found,
                  [&](const row_link& each) { return !(group.sums.free_kw[each.source] > 0); });
    return found;
  }

  /// The sources are the inner front's rows.
  static links links_of_front(const front_keys& keys, const front_keys& inner) {
    links found;
    auto key = inner.outer.begin();
    for (const auto& [wanted, place] : links_of(keys, inner.outer.front(), inner.outer.back() + 1))
      if (key = std::lower_bound(key, inner.outer.end(), wanted); *key == wanted)
        found.push_back(
            {inner.own.size() + static_cast<std::size_t>(key - inner.outer.begin()), place});
    return found;
  }

  void add_all() {
    add_diagonal(signals_, below_.listed.diagonal);
    for (const auto& term : below_.listed.terms)
      add_term(signals_, term);
    for (std::size_t g = 0; g < of_groups_.size(); ++g) {
      const auto& sums = below_.groups[g]->sums;
      add_diagonal(of_groups_[g], sums.free_kw);
      add_rows(of_groups_[g], sums.coupling.summed);
      for (const auto& term : sums.coupling.listed)
        add_term(of_groups_[g], term);
    }
    for (std::size_t k = 0; k < of_fronts_.size(); ++k)
      add_rows(of_fronts_[k], below_.fronts[k]->matrix);
  }

  void add_diagonal(const links& own, std::span<const double> diagonal) {
    struct {
      std::span<const double> entries;
      std::span<const double> row(std::size_t r) const { return entries.subspan(r, 1); }
    } const as_matrix{diagonal};
    add_rows(own, as_matrix);
  }

  /// Each row of the source ends at its diagonal.
  void add_rows(const links& own, const auto& source) {
    // The least place from each link on. No row of the front reaches further back than that.
    std::vector<std::size_t> least(sum_ == nullptr ? own.size() : 0);
    for (auto i = least.size(); i-- > 0;)
      least[i] = std::min(own[i].place, i + 1 < own.size() ? least[i + 1] : own[i].place);
    for (auto at = own.begin(); at != own.end(); ++at) {
      const auto entries = without_leading_zeros(source.row(at->source));
      const auto first = at->source + 1 - std::max<std::size_t>(entries.size(), 1);
      const auto from = std::ranges::lower_bound(own.begin(), at, first, {}, &row_link::source);
      if (sum_ == nullptr)
        reach(at->place, least[static_cast<std::size_t>(from - own.begin())]);
      else if (!entries.empty())
        add_row(at->place, std::span(from, at + 1), entries, first);
    }
  }

  void add_row(std::size_t place, std::span<const row_link> columns,
               std::span<const double> entries, std::size_t first) {
    const auto begin = sum_->first_column(place);
    double* const row = &sum_->at(place, begin);
    for (const auto& [source, other] : columns.first(columns.size() - 1))
      // Two intervals of one unknown meet on both sides of the diagonal.
      (other <= place ? row[other - begin] : sum_->at(other, place)) +=
          (other == place ? 2 : 1) * entries[source - first];
    row[place - begin] += entries.back();
  }

  /// One that reaches very many rows is added in parts, which bounds the envelope.
  void add_term(const links& all, const outer_product& term) {
    const auto from = [&](std::size_t t) {
      return std::ranges::lower_bound(all, t, {}, &row_link::source);
    };
    constexpr std::ptrdiff_t most = band_matrix::longest_outer;
    for (auto first = from(term.first), end = from(term.end()); first != end;) {
      const auto next = end - first > most ? from(first[most].source) : end;
      add_part({std::exchange(first, next), next}, term);
    }
  }

  void add_part(std::span<const row_link> own, const outer_product& term) {
    auto first = gathered_.size();
    std::size_t end = 0;
    for (const auto& [t, place] : own)
      if (const double value = term.values[t - term.first]; value != 0) {
        gathered_[place] += value;
        first = std::min(first, place);
        end = std::max(end, place + 1);
      }
    if (sum_ != nullptr && first < end)
      sum_->add_outer(first, std::span{gathered_}.subspan(first, end - first), term.factor);
    for (const auto& [t, place] : own)
      if (std::exchange(gathered_[place], 0) != 0)
        reach(place, first);
  }

  void reach(std::size_t place, std::size_t column) {
    first_columns_[place] = std::min(first_columns_[place], column);
  }

  const front_inputs& below_;
  links signals_;
  std::vector<links> of_groups_;
  std::vector<links> of_fronts_;
  std::vector<std::size_t> first_columns_;
  std::vector<double> gathered_; ///< One outer product's values by place, and otherwise 0.
  skyline_matrix* sum_ = nullptr;
};

} // namespace

shared_front eliminate_front(const problem_terms& task, coupling_id at, front_keys keys,
                             const front_inputs& below, own_equations own) {
  front_assembly parts(task, keys, below);
  front made{at, std::move(keys), parts.matrix(own.levels, own.stiffness_kw.size()),
             std::move(own.lack_kw), own.levels.size()};
  made.right.resize(made.matrix.size());
  parts.add_right(made.right);
  made.matrix.eliminate(own.stiffness_kw, made.right);
  for (auto place = own.stiffness_kw.size(); place < made.keys.own.size(); ++place)
    made.matrix.eliminate_next(place, made.right);
  return std::make_shared<const front>(std::move(made));
}

std::vector<double> front::solve(std::span<const double> outer) const {
  auto unknowns = right;
  std::ranges::copy(outer, unknowns.begin() + std::ssize(keys.own));
  for (auto place = keys.own.size(); place-- > keys.own.size() - levels;)
    matrix.substitute_next(place, unknowns);
  matrix.substitute(unknowns);
  unknowns.resize(keys.own.size() - levels);
  return unknowns;
}

} // namespace cohort::core
