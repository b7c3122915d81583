#include "libmmc/support/text.h"

#include <gtest/gtest.h>

#include <vector>

namespace mmc {
namespace {

TEST(Text, ReadsNumbersAsCAndFortranWriteThem) {
  EXPECT_EQ(to_number("1e-10"), 1e-10);
  EXPECT_EQ(to_number("1.d-10"), 1e-10);
  EXPECT_EQ(to_number("+.5D+1"), 5);
  for (const char* bad : {"", "1,5", "nan", "inf", "1e999", "+-1", "0x10", "1 2"}) {
    EXPECT_FALSE(to_number(bad)) << bad;
  }
}

TEST(Text, SuggestsTheNearestName) {
  const std::vector<std::string> names{"pivot", "potential", "N"};
  EXPECT_EQ(suggestion("potentail", names), "; did you mean 'potential'?");
  EXPECT_EQ(suggestion("n", names), "; did you mean 'N'?");
  EXPECT_EQ(suggestion("z", names), "; the choices are pivot, potential, N");
}

}  // namespace
}  // namespace mmc
