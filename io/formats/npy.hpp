#pragma once

#include <cstddef>
#include <filesystem>
#include <string_view>

namespace cohort::core {

/// A NumPy array of numbers, seen within the bytes of its file. A vector is one row.
struct npy_array {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::size_t bytes_a_number = 0; ///< 1, 2, 4 or 8.
  bool big_endian = false;
  bool fortran_order = false;
  std::string_view data;
  char kind = 'f'; ///< Or i or u, for whole numbers with and without a sign.

  double at(std::size_t row, std::size_t column) const;
};

bool is_npy(std::string_view bytes);

/// Throws input_error unless the header describes exactly the bytes that follow it.
npy_array parse_npy(std::string_view bytes, const std::filesystem::path& file);

} // namespace cohort::core
