#include "io/table/table_pieces.hpp"

#include "io/formats/cell_pieces.hpp"
#include "io/formats/formats.hpp"
#include "io/infer/summary_rows.hpp"

#include <span>
#include <utility>

namespace cohort::core {
namespace {

/// That of the first piece that proves any, or none if that one proves both.
decimal_mark first_proven_mark(cell_pieces pieces) {
  auto proven = decimal_mark::unknown;
  while (proven == decimal_mark::unknown && !pieces.is_at_end()) {
    const auto piece = pieces.next();
    if (piece.facts.mark != decimal_mark::unknown || !pieces.top())
      return piece.facts.mark;
    for (const auto row : pieces.data_rows(piece))
      for (std::size_t column = 0; column < piece.width(row); ++column)
        if (const auto shown = mark_shown_by(piece.at(row, column)); shown != decimal_mark::unknown)
          if (const auto before = std::exchange(proven, shown);
              before != decimal_mark::unknown && before != shown)
            return decimal_mark::unknown;
  }
  return proven;
}

} // namespace

/// Gives each piece what only the whole table tells: its decimal mark, and which rows are sums.
class table_pieces::long_text {
public:
  long_text(const table_keys& keys, const std::function<cell_pieces()>& open)
      : pieces_(open()), mark_(first_proven_mark(open())),
        summaries_(keys, [this, open](summary_filter& sums) { add_earlier(open(), sums); }) {}

  /// Passes over pieces without data. Only a table that has none at all gives one.
  std::optional<cell_grid> next() {
    while (!pieces_.is_at_end()) {
      auto piece = pieces_.next();
      auto rows = pieces_.data_rows(piece);
      const auto unfiltered = rows.size();
      summaries_.drop(piece, rows, pieces_.is_at_end());
      ++taken_;
      if (rows.empty() && (has_data_ || !pieces_.is_at_end()))
        continue;
      has_data_ = true;
      piece.facts.mark_of_whole = mark_;
      return rows.size() == unfiltered ? std::move(piece) : with_only(piece, rows);
    }
    return std::nullopt;
  }

private:
  void add_earlier(cell_pieces again, summary_filter& sums) const {
    for (std::size_t k = 0; k < taken_; ++k) {
      const auto piece = again.next();
      for (const auto row : again.data_rows(piece))
        sums.add(piece, row);
    }
  }

  cell_grid with_only(const cell_grid& piece, std::span<const std::size_t> rows) const {
    cell_grid kept(piece.facts);
    for (std::size_t row = 0; row < pieces_.top().value_or(heading{}).first_data_row; ++row)
      kept.add_row(piece, row);
    for (const auto row : rows)
      kept.add_row(piece, row);
    return kept;
  }

  cell_pieces pieces_;
  decimal_mark mark_;
  summary_filter summaries_;
  std::size_t taken_ = 0;
  bool has_data_ = false;
};

table_pieces::table_pieces(const std::filesystem::path& file, std::string known_header,
                           table_keys keys, std::size_t piece_bytes)
    : known_header_(std::move(known_header)), keys_(std::move(keys)) {
  if (comes_in_pieces(file, keys_, piece_bytes))
    text_ = std::make_unique<long_text>(keys_, [this, file, piece_bytes] {
      return cell_pieces(file, keys_.encoding, known_header_, piece_bytes);
    });
  first_ = text_ ? text_->next() : parse_cells(bytes_of(file, keys_), file, keys_, known_header_);
}

table_pieces::~table_pieces() = default;

std::optional<cell_grid> table_pieces::next_cells() {
  return first_ || !text_ ? std::exchange(first_, std::nullopt) : text_->next();
}

std::optional<table> table_pieces::next() {
  auto cells = next_cells();
  return cells ? std::optional(table_of(*std::move(cells))) : std::nullopt;
}

} // namespace cohort::core
