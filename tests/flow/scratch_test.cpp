#include "core/linalg/scratch.hpp"

#include <gtest/gtest.h>

#include <functional>
#include <random>

namespace vibflow {
namespace {

/// Fills a loan and its padding with a mark. The result holds the loan, and says whether the mark is intact.
template <class Value>
std::function<bool()> marked_loan(Scratch& scratch, unsigned char mark) {
  const auto loan = std::make_shared<NodeVector<Value>>(scratch.lend<Value>());
  auto* first = reinterpret_cast<unsigned char*>(loan->data() - loan->padding);
  const std::size_t bytes = (loan->size() + 2 * loan->padding) * sizeof(Value);
  std::fill_n(first, bytes, mark);
  return [loan, first, bytes, mark] {
    return std::count(first, first + bytes, mark) == static_cast<long>(bytes);
  };
}

TEST(Scratch, NeverLendsAByteTwice) {
  constexpr std::array lenders{marked_loan<float>, marked_loan<std::array<std::uint16_t, 3>>,
                               marked_loan<double>, marked_loan<std::array<float, 3>>, marked_loan<Float4>};
  std::mt19937 random(5);
  for (const int size : {0, 1, 37}) {
    Scratch scratch(size);
    std::array<std::function<bool()>, 9> loans;
    for (int turn = 0; turn < 500; ++turn) {
      const std::size_t n = random() % loans.size();
      loans[n] = nullptr;
      if (turn % 7 == 0) scratch.release();
      loans[n] = lenders[random() % lenders.size()](scratch, static_cast<unsigned char>(n + 1));
      for (const auto& is_intact : loans) ASSERT_TRUE(!is_intact || is_intact());
    }
  }
}

TEST(Scratch, FitsNarrowVectorsIntoTheRoomOfAWideOne) {
  Scratch scratch(1000);
  const auto start =
      reinterpret_cast<std::uintptr_t>(scratch.lend<Float4>().data() - NodeVector<Float4>::padding);
  const NodeVector<float> first = scratch.lend<float>(), second = scratch.lend<float>();
  const NodeVector<double> third = scratch.lend<double>();
  for (const void* data : std::array<const void*, 3>{first.data(), second.data(), third.data()})
    EXPECT_LT(reinterpret_cast<std::uintptr_t>(data) - start, 1000 * sizeof(Float4));
}

}  // namespace
}  // namespace vibflow
