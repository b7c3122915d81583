#include "libmmc/support/parallel.h"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace mmc {
namespace {

// Starting a thread costs about as much as this many easy modes.
constexpr std::size_t kJobsPerThread = 8;

class JobQueue {
 public:
  JobQueue(std::size_t count, const std::function<Job(Budget&)>& make_job)
      : make_job_(make_job), stop_(count) {}

  void drain(Budget& budget) {
    std::size_t index = 0;
    try {
      const Job job = make_job_(budget);
      for (index = next_++; index < stop_; index = next_++) {
        job(index);
      }
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (index < stop_) {
        stop_ = index;
        error_ = std::current_exception();
      }
    }
  }

  void rethrow() const {
    if (error_) {
      std::rethrow_exception(error_);
    }
  }

 private:
  const std::function<Job(Budget&)>& make_job_;
  std::atomic<std::size_t> next_ = 0;
  std::atomic<std::size_t> stop_;
  std::mutex mutex_;
  std::exception_ptr error_;
};

}  // namespace

void run_jobs(std::size_t count, int threads, Budget& budget,
              const std::function<Job(Budget&)>& make_job) {
  JobQueue queue(count, make_job);
  const std::size_t wanted = std::min(static_cast<std::size_t>(threads), count / kJobsPerThread);
  std::vector<std::thread> helpers;
  helpers.reserve(wanted);
  while (helpers.size() + 1 < wanted) {
    try {
      helpers.emplace_back([&queue] {
        Budget own;
        queue.drain(own);
      });
    } catch (const std::exception&) {
      break;  // The system has no more threads; those we have will do the work.
    }
  }
  queue.drain(budget);
  for (std::thread& helper : helpers) {
    helper.join();
  }
  queue.rethrow();
}

}  // namespace mmc
