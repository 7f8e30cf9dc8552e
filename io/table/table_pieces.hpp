#pragma once

#include "io/table/table.hpp"
#include "system/pipeline.hpp"

namespace cohort::core {

inline constexpr std::size_t usual_piece_bytes = 1U << 19U;

/// A table of any length, as several tables that each have its header and some of its rows. So its
/// text is never held as a whole, and the limits of a table hold only for each piece. A short file,
/// a workbook or JSON is one piece. Whatever is wrong throws input_error.
class table_pieces {
public:
  table_pieces(const std::filesystem::path& file, std::string known_header, table_keys keys = {},
               std::size_t piece_bytes = usual_piece_bytes);
  table_pieces(const table_pieces&) = delete;
  table_pieces& operator=(const table_pieces&) = delete;
  ~table_pieces();

  /// A look at the first piece, which is still to be read after that.
  table first() const { return table_of(first_.value()); }

  std::optional<table> next();

  /// Calls `parse(piece)` on several threads, and `take` with each result in the file's order.
  void read(std::size_t threads, auto parse, auto take) {
    run_pipeline(
        threads, [this] { return next_cells(); },
        [&](cell_grid cells) { return parse(table_of(std::move(cells))); }, take);
  }

private:
  class long_text;

  std::optional<cell_grid> next_cells();
  table table_of(cell_grid cells) const { return table(std::move(cells), known_header_, keys_); }

  std::string known_header_;
  table_keys keys_;
  std::unique_ptr<long_text> text_; ///< Null if there is only one piece.
  std::optional<cell_grid> first_;
};

} // namespace cohort::core
