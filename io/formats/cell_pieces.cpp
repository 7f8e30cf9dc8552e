#include "io/formats/cell_pieces.hpp"

#include "io/formats/formats.hpp"

namespace cohort::core {
namespace {

constexpr std::size_t pieces_in_the_first = 8;
constexpr std::size_t most_row_bytes = std::size_t{64} << 20U;

/// The length of a text's whole lines. A CR at its end may be the half of a CRLF.
std::size_t whole_lines_of(std::string_view text) {
  text.remove_suffix(text.ends_with('\r') ? 1 : 0);
  return text.find_last_of("\r\n") + 1;
}

} // namespace

bool comes_in_pieces(const std::filesystem::path& file, const table_keys& keys,
                     std::size_t piece_bytes) {
  if (std::error_code unknown;
      keys != table_keys{.encoding = keys.encoding, .unit_names = keys.unit_names} ||
      !is_regular_file(file, unknown))
    return false;
  byte_reader reader(file);
  if (reader.bytes_left() < 2 * pieces_in_the_first * piece_bytes)
    return false;
  std::string start;
  reader.append_to(start, 256);
  // Past blanks and a byte-order mark, in any encoding, JSON and XML start with a bracket.
  const auto first =
      std::ranges::find_if(start, [](unsigned char c) { return c > ' ' && c < 0x80; });
  return !is_zip(start) &&
         (first == start.end() || (*first != '{' && *first != '[' && *first != '<'));
}

cell_pieces::cell_pieces(const std::filesystem::path& file, const std::string& encoding,
                         std::string known_header, std::size_t piece_bytes)
    : file_(file), known_header_(std::move(known_header)), piece_bytes_(piece_bytes),
      text_(file, encoding) {}

cell_grid cell_pieces::next() {
  for (auto bytes = piece_bytes_ * (rows_ ? 1 : pieces_in_the_first);; bytes *= 2) {
    rest_ += text_.next(bytes);
    const bool is_all = text_.is_at_end();
    const bool may_grow = !is_all && rest_.size() < most_row_bytes;
    const auto length = is_all ? rest_.size() : whole_lines_of(rest_);
    try {
      if (length == 0 && !is_all)
        throw input_error({file_}, "a row is longer than the limit of {} MiB",
                          most_row_bytes >> 20U);
      auto piece = split(std::string_view(rest_).substr(0, length));
      rest_.erase(0, length);
      return piece;
    } catch (const input_error&) {
      if (!may_grow) // Else the row, or a cell in quotes, may end in the text that follows.
        throw;
    }
  }
}

cell_grid cell_pieces::split(std::string_view text) {
  auto rows = rows_ ? *rows_ : delimited_rows(text, file_);
  auto piece = above_data_ ? *above_data_ : cell_grid(rows.facts());
  rows.add(text, piece);
  rows_ = std::move(rows);
  if (piece.rows() > 0)
    apply_own_schedules(piece);
  if (!above_data_) {
    top_ = find_heading(piece, known_header_);
    above_data_.emplace(piece.facts);
    for (std::size_t row = 0; top_ && row < top_->first_data_row; ++row)
      above_data_->add_row(piece, row);
    // Each piece reads the header again, so those of a wide table are longer.
    piece_bytes_ *= 1 + std::min<std::size_t>(top_ ? piece.width(*top_->header_row) / 500 : 0, 15);
  }
  return piece;
}

std::vector<std::size_t> cell_pieces::data_rows(const cell_grid& piece) const {
  return indices_where(piece.rows(), [&](std::size_t row) {
    return !top_ || (row >= top_->first_data_row && !repeats_header(piece, *top_, row));
  });
}

} // namespace cohort::core
