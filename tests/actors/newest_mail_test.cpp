#include "actors/runtime/newest_mail.hpp"

#include "actors/runtime/message_types.hpp"
#include "tests/actors/mail_with.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

namespace {

struct numbered_mail {
  int number = 0;
  credit share = 0;

  credit credits() const { return share; }
};

} // namespace

CAF_BEGIN_TYPE_ID_BLOCK(numbered, caf::first_custom_type_id)
CAF_ADD_TYPE_ID(numbered, (numbered_mail))
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(numbered_mail)
COHORT_END_MESSAGES(numbered)

namespace {

struct filtered_mailbox {
  template <class Message>
  bool keeps(const int& sender, Message message) {
    const auto element = mail_with(message);
    return inbox.keeps(&sender, message_view(*element));
  }

  int one = 0;
  int other = 0;
  newest_mail<numbered_mail> inbox;
};

} // namespace

TEST_CASE_METHOD(filtered_mailbox, "a sender has one message waiting, and no credit is lost") {
  const auto shares = split_whole_credit(1'000);
  numbered_mail first{0, shares.front()};
  CHECK_FALSE(keeps(one, first));
  for (std::size_t i = 1; i < shares.size(); ++i)
    REQUIRE(keeps(one, numbered_mail{static_cast<int>(i), shares[i]}));
  CHECK_FALSE(keeps(other, numbered_mail{}));
  CHECK_FALSE(keeps(one, 7));

  credit_pool back;
  inbox.catch_up(&one, first, back);
  CHECK(first.number == static_cast<int>(shares.size()) - 1);
  CHECK(back.whole());
  CHECK_FALSE(keeps(one, numbered_mail{}));
}

TEST_CASE_METHOD(filtered_mailbox, "an actor that has ended keeps no mail") {
  CHECK_FALSE(keeps(one, numbered_mail{}));
  inbox.close();
  CHECK_FALSE(keeps(one, numbered_mail{}));
  CHECK_FALSE(keeps(one, numbered_mail{}));
}
