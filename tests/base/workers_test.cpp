#include "core/base/workers.hpp"

#include <gtest/gtest.h>

#include <set>
#include <stdexcept>

namespace vibflow {
namespace {

TEST(Workers, VisitEveryIndexOnceAndSeeWhatTheLoopBeforeWrote) {
  for (const int count : {1, 2, 5}) {
    Workers workers(count);
    for (const int size : {0, 1, 3, 1000}) {
      std::vector<int> visits(size, 0);
      for (int round = 0; round < 10; ++round) {
        workers.for_each(size, [&](int i) { ++visits[i]; });
        workers.for_each(size, [&](int i) { ++visits[size - 1 - i]; });
      }
      EXPECT_EQ(visits, std::vector<int>(size, 20));
    }
  }
}

TEST(Workers, AddUpTheirSharesOnSeparateThreads) {
  Workers workers(3);
  std::vector<std::thread::id> threads(3);
  workers.run([&](int worker) { threads[worker] = std::this_thread::get_id(); });
  EXPECT_EQ(std::set(threads.begin(), threads.end()).size(), 3U);
  const auto add = [](Range range) {
    double sum = 0;
    for (int i = range.begin; i < range.end; ++i) sum += i;
    return sum;
  };
  EXPECT_EQ(workers.sum(101, add), 5050);
}

TEST(Workers, PassOnAFailureOnceAndGoOnWorking) {
  Workers workers(3);
  const auto fail_but_first = [](int worker) {
    if (worker > 0) throw std::range_error("failed");
  };
  EXPECT_THROW(workers.run(fail_but_first), std::range_error);
  EXPECT_EQ(workers.sum(7, [](Range range) { return range.end - range.begin; }), 7);
}

}  // namespace
}  // namespace vibflow
