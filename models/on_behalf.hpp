#pragma once

#include <cohort/errors.hpp>

#include <new>

namespace cohort::core {

/// Calls into code that may be a user's, and turns whatever that throws into `failure(cause)`,
/// unless it names its origin already.
template <class Call, class Failure>
auto blaming(Call call, Failure failure) {
  try {
    return call();
  } catch (const unit_failure&) {
    throw;
  } catch (const objective_failure&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& thrown) {
    throw failure(thrown.what());
  } catch (...) {
    throw failure("it threw what is no std::exception");
  }
}

/// Calls into a unit's model or decoder, and turns whatever that throws into its unit_failure.
template <class Call>
auto on_behalf_of(const std::string& unit_name, Call call) {
  return blaming(call, [&](const char* cause) { return unit_failure(unit_name, cause); });
}

} // namespace cohort::core
