#pragma once

namespace cohort {

/// How a CSV file is written. Both kinds are read back.
enum class csv_style {
  plain,     ///< a,1.5
  semicolon, ///< a;1,5 for a spreadsheet with a decimal comma.
};

} // namespace cohort
