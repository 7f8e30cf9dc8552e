#include "benchmarks/native.hpp"

#include <Eigen/Core>

namespace cohort::core::native {

std::ptrdiff_t nearest_row(const float* table, const float* squares, std::ptrdiff_t rows,
                           std::ptrdiff_t width, const float* target, float* scores) {
  Eigen::Map<Eigen::VectorXf> all{scores, rows};
  all = Eigen::VectorXf::Map(squares, rows);
  all.noalias() -=
      2 * Eigen::MatrixXf::Map(table, rows, width) * Eigen::VectorXf::Map(target, width);
  // Eigen's minCoeff with an index is scalar code, so the least score is found first.
  const float least = all.minCoeff();
  std::ptrdiff_t row = 0;
  while (row + 16 <= rows && all.segment<16>(row).minCoeff() > least)
    row += 16;
  while (scores[row] > least)
    ++row;
  return row;
}

std::uint64_t read(const std::uint64_t* words, std::size_t count) {
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < count; ++i)
    sum += words[i];
  return sum;
}

} // namespace cohort::core::native
