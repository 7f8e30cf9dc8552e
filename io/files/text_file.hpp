#pragma once

// All these throw input_error.

#include <filesystem>
#include <fstream>
#include <memory>
#include <string>

namespace cohort::core {

/// A file's bytes, from its start on.
class byte_reader {
public:
  explicit byte_reader(std::filesystem::path file);

  /// Appends so many, or all that are left.
  void append_to(std::string& bytes, std::size_t count);

  /// Appends those up to the next CR or LF and that, but at most so many.
  void append_line_to(std::string& bytes, std::size_t most);

  bool is_at_end();

  /// Of the file as it was opened. A pipe has 0.
  std::size_t bytes_left() const { return left_; }

private:
  std::filesystem::path file_;
  std::ifstream in_;
  std::size_t left_ = 0;
};

/// Does what `decode_text` does, for a file that comes in blocks. The first block that is not ASCII
/// tells the encoding.
class text_decoder {
public:
  text_decoder(std::filesystem::path file, std::string encoding);
  text_decoder(const text_decoder&) = delete;
  text_decoder& operator=(const text_decoder&) = delete;
  ~text_decoder();

  std::string decode(std::string bytes, bool is_last);

private:
  struct conversion;

  std::string convert(std::string_view bytes, bool is_last);

  std::filesystem::path file_;
  std::string encoding_;
  bool is_named_;
  bool is_at_start_ = true;
  std::size_t line_ = 1;
  std::unique_ptr<conversion> conversion_; ///< Null while all is ASCII.
};

/// The text of a file of any size, in blocks.
class text_reader {
public:
  explicit text_reader(const std::filesystem::path& file, std::string encoding = {})
      : bytes_(file), decoder_(file, std::move(encoding)) {}

  /// The text of about so many bytes. The last block is not shorter than the others.
  std::string next(std::size_t count);

  bool is_at_end() { return bytes_.is_at_end(); }

private:
  byte_reader bytes_;
  text_decoder decoder_;
};

/// All of it, without the limit of `read_bytes`.
std::string read_text(const std::filesystem::path& file);

} // namespace cohort::core
