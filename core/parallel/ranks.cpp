#include "core/parallel/ranks.hpp"

#include <mpi.h>

#include <cstdlib>
#include <future>
#include <numeric>
#include <string>
#include <thread>

#include "core/base/errors.hpp"

namespace vibflow::ranks {

namespace {

constexpr std::size_t longest_message = 1 << 30;

/// Runs before main, while there is one thread to change the environment.
bool inspect_launch() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"}) {
    if (std::getenv(name) != nullptr) return true;
  }
  // On its own, Open MPI would start a daemon and listen on every network interface.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self,vader", 0);
  // All its lone processes would share one temporary folder, and one that ends removes it under one that
  // starts.
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  setenv("HWLOC_COMPONENTS", "-gl", 0);
  return false;
}

const bool launched_by_mpi = inspect_launch();

/// The thread that starts MPI must also end it. Any thread may be the first to need it, and a job's is long
/// gone when the process exits, so MPI has one of its own.
class World {
 public:
  World() {
    std::promise<void> started;
    std::future<void> has_started = started.get_future();
    keeper_ = std::thread([this, started = std::move(started), exiting = exiting_.get_future()]() mutable {
      int provided = 0;
      MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
      MPI_Comm_rank(MPI_COMM_WORLD, &index);
      MPI_Comm_size(MPI_COMM_WORLD, &count);
      started.set_value();
      exiting.wait();
      MPI_Finalize();
    });
    has_started.wait();
  }
  ~World() {
    exiting_.set_value();
    keeper_.join();
  }
  World(const World&) = delete;
  World& operator=(const World&) = delete;

  int index = 0;
  int count = 1;

 private:
  std::promise<void> exiting_;
  std::thread keeper_;
};

const World& world() {
  static const World started;
  return started;
}

template <class Value>
std::vector<Value> gather_values(const std::vector<Value>& mine, MPI_Datatype type) {
  if (count() == 1) return mine;
  const int size = static_cast<int>(mine.size());
  std::vector<int> sizes(count()), starts(count() + 1);
  MPI_Allgather(&size, 1, MPI_INT, sizes.data(), 1, MPI_INT, MPI_COMM_WORLD);
  std::partial_sum(sizes.begin(), sizes.end(), starts.begin() + 1);
  std::vector<Value> all(starts.back());
  MPI_Allgatherv(mine.data(), size, type, all.data(), sizes.data(), starts.data(), type, MPI_COMM_WORLD);
  return all;
}

/// An error as text: a letter for its type, then its message, then a zero.
std::vector<char> attempt(const std::function<void()>& work) {
  const auto pack = [](char type, const std::exception& error) {
    const std::string text = type + std::string(error.what());
    return std::vector<char>(text.c_str(), text.c_str() + text.size() + 1);
  };
  try {
    work();
  } catch (const InputError& error) {
    return pack('i', error);
  } catch (const SolverError& error) {
    return pack('s', error);
  } catch (const Cancelled& error) {
    return pack('c', error);
  } catch (const std::exception& error) {
    return pack('o', error);
  }
  return {};
}

}  // namespace

bool were_launched() {
  return launched_by_mpi;
}

int index() {
  return launched_by_mpi ? world().index : 0;
}

int count() {
  return launched_by_mpi ? world().count : 1;
}

void send(int to, const void* bytes, std::size_t size) {
  for (std::size_t done = 0; done < size; done += longest_message)
    MPI_Send(static_cast<const char*>(bytes) + done, static_cast<int>(std::min(size - done, longest_message)),
             MPI_BYTE, to, 0, MPI_COMM_WORLD);
}

void receive(int from, void* bytes, std::size_t size) {
  for (std::size_t done = 0; done < size; done += longest_message) {
    MPI_Recv(static_cast<char*>(bytes) + done, static_cast<int>(std::min(size - done, longest_message)),
             MPI_BYTE, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
}

void sum(double* values, std::size_t size) {
  if (count() > 1)
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(size), MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

double sum(double value) {
  sum(&value, 1);
  return value;
}

double max(double value) {
  if (count() > 1) MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  return value;
}

std::vector<int> gather(const std::vector<int>& mine) {
  return gather_values(mine, MPI_INT);
}

std::vector<double> gather(const std::vector<double>& mine) {
  return gather_values(mine, MPI_DOUBLE);
}

void together(const std::function<void()>& work) {
  if (count() == 1) return work();
  const std::vector<char> errors = gather_values(attempt(work), MPI_CHAR);
  if (errors.empty()) return;
  const char* message = errors.data() + 1;
  if (errors[0] == 'i') throw InputError(message);
  if (errors[0] == 's') throw SolverError(message);
  if (errors[0] == 'c') throw Cancelled();
  throw OutputError(message);
}

void abort(int exit_status) {
  MPI_Abort(MPI_COMM_WORLD, exit_status);
  std::_Exit(exit_status);
}

void start() {
  world();
}

}  // namespace vibflow::ranks
