#pragma once

// How a type becomes a message. Its block begins with CAF_BEGIN_TYPE_ID_BLOCK, and ends with
// COHORT_END_MESSAGES.

#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/config.hpp>
#include <caf/fwd.hpp>
#include <caf/type_id.hpp>

// NOLINTBEGIN(bugprone-macro-parentheses)

/// Gives a message its type id. Within a process it may share immutable values. Between processes
/// it is serialised by COHORT_SERIALISE.
#define COHORT_MESSAGE(block, space, name)                                                         \
  CAF_ADD_TYPE_ID(block, (space::name))                                                            \
  namespace space {                                                                                \
  cohort::core::wire_outcome inspect(cohort::core::wire_sink&, struct name&);                      \
  cohort::core::wire_outcome inspect(cohort::core::wire_source&, struct name&);                    \
  COHORT_REFUSE_OTHER_FORMATS(name)                                                                \
  }

/// The same for one that never leaves its process.
#define COHORT_LOCAL_MESSAGE(block, space, name)                                                   \
  CAF_ADD_TYPE_ID(block, (space::name))                                                            \
  CAF_ALLOW_UNSAFE_MESSAGE_TYPE(space::name)

#define COHORT_END_MESSAGES(block) CAF_END_TYPE_ID_BLOCK(block) COHORT_REGISTER_MESSAGES(block)

#if CAF_MAJOR_VERSION >= 1

#include <caf/init_global_meta_objects.hpp>

/// CAF keeps one table of types for the whole process, which must not grow while any actor runs. A
/// host's actors may run before its first call of Cohort, so this is done as the program starts.
#define COHORT_REGISTER_MESSAGES(block)                                                            \
  namespace cohort::core {                                                                         \
  inline const bool block##_is_registered = register_block<caf::id_block::block>();                \
  }

#define COHORT_REFUSE_OTHER_FORMATS(name)                                                          \
  template <class Inspector>                                                                       \
  bool inspect(Inspector& other, struct name&) {                                                   \
    other.emplace_error(caf::sec::unsupported_operation);                                          \
    return false;                                                                                  \
  }

namespace cohort::core {

using wire_sink = caf::binary_serializer;
using wire_source = caf::binary_deserializer;
using wire_outcome = bool;

template <class Block>
bool register_block() noexcept {
  // The table has a row for every id below the highest, and is copied whenever it grows.
  constexpr std::size_t end_of_own_ids = 48'000;
  if (caf::detail::global_meta_objects().size() < end_of_own_ids)
    caf::detail::resize_global_meta_objects(end_of_own_ids);
  caf::core::init_global_meta_objects();
  caf::init_global_meta_objects<Block>();
  return true;
}

} // namespace cohort::core

#else

#define COHORT_REGISTER_MESSAGES(block)
#define COHORT_REFUSE_OTHER_FORMATS(name)

namespace cohort::core {

using wire_sink = caf::serializer;
using wire_source = caf::deserializer;
using wire_outcome = caf::error;

} // namespace cohort::core

#endif

// NOLINTEND(bugprone-macro-parentheses)
