#pragma once

#include "io/files/text_file.hpp"
#include "io/formats/delimited_text.hpp"
#include "io/infer/heading.hpp"
#include "io/series/series_keys.hpp"

namespace cohort::core {

/// Whether a file is delimited text of more than one piece, and the keys do not choose among its
/// rows. A pipe is not, as it can be read only once.
bool comes_in_pieces(const std::filesystem::path& file, const table_keys& keys,
                     std::size_t piece_bytes);

/// The cells of such a file, in pieces of whole rows. Each starts with the file's title, header and
/// units, and every row has its line in the file. Whatever is wrong throws input_error.
class cell_pieces {
public:
  cell_pieces(const std::filesystem::path& file, const std::string& encoding,
              std::string known_header, std::size_t piece_bytes);

  /// The first piece is longer, as it must tell the delimiter and the header.
  cell_grid next();

  bool is_at_end() { return rest_.empty() && text_.is_at_end(); }

  /// Where the first piece has the known header, if it does. It is the same in all.
  const std::optional<heading>& top() const { return top_; }

  /// Those of a piece's rows that are below the header, and do not repeat it.
  std::vector<std::size_t> data_rows(const cell_grid& piece) const;

private:
  cell_grid split(std::string_view text);

  std::filesystem::path file_;
  std::string known_header_;
  std::size_t piece_bytes_;
  text_reader text_;
  std::string rest_; ///< Read, but in no piece yet.
  std::optional<delimited_rows> rows_;
  std::optional<heading> top_;
  std::optional<cell_grid> above_data_;
};

} // namespace cohort::core
