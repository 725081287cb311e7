// How long the window's event loop stalls, and how much its live views slow the solver.
//
//     xvfb-run -a -s "-screen 0 1366x768x24" build/release/bin/window_responsiveness [SURFACE | --memory]
//
// With no surface it takes that of the carotid example. --memory instead opens, runs and cancels fifty times.
// The slowdown needs two idle cores. The exit status is 1 if a target is missed.

#include <fmt/core.h>
#include <unistd.h>

#include <QApplication>
#include <QThread>
#include <ctime>
#include <fstream>

#include "core/io/study/case_file.hpp"
#include "core/io/study/examples.hpp"
#include "tests/ui/driver.hpp"
#include "ui/viewport/case_view.hpp"
#include "ui/viewport/result_view.hpp"
#include "ui/window/work_page.hpp"

namespace {

using namespace vibflow;
using namespace vibflow::ui;
using namespace vibflow::ui::testing;

constexpr double longest_stall_seconds = 0.1;
constexpr double most_slowdown = 0.1;

struct Seconds {
  double wall = 0, processor = 0;

  Seconds operator-(const Seconds& other) const { return {wall - other.wall, processor - other.processor}; }
  Seconds operator+(const Seconds& other) const { return {wall + other.wall, processor + other.processor}; }
};

/// `processor_clock` is that of the thread or of the process.
Seconds now(clockid_t processor_clock) {
  const auto read = [](clockid_t clock) {
    timespec time{};
    clock_gettime(clock, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  };
  return {read(CLOCK_MONOTONIC), read(processor_clock)};
}

/// Times every event that the GUI thread handles, less the drawing that it leads to.
class TimedApplication : public QApplication {
 public:
  using QApplication::QApplication;

  Seconds take_longest() { return std::exchange(longest_, {}); }

  bool notify(QObject* receiver, QEvent* event) override {
    if (QThread::currentThread() != thread() || drawing_) return QApplication::notify(receiver, event);
    const QEvent::Type type = event->type();
    const bool draws = type == QEvent::UpdateRequest || type == QEvent::Paint || type == QEvent::Expose ||
                       (type == QEvent::Resize && qobject_cast<Viewport*>(receiver));
    const Seconds start = now(CLOCK_THREAD_CPUTIME_ID), drawn_before = drawn_;
    drawing_ = draws;
    const bool handled = QApplication::notify(receiver, event);
    drawing_ = false;
    const Seconds taken = now(CLOCK_THREAD_CPUTIME_ID) - start - (drawn_ - drawn_before);
    if (draws) {
      drawn_ = drawn_ + taken;
    } else {
      longest_ = {std::max(longest_.wall, taken.wall), std::max(longest_.processor, taken.processor)};
    }
    return handled;
  }

 private:
  bool drawing_ = false;
  Seconds drawn_, longest_;
};

/// Sleeps between events, as the program does. The tests' own waiting polls, which would count as the
/// window's work.
void idle_until(const std::function<bool()>& condition) {
  while (!condition()) QApplication::processEvents(QEventLoop::WaitForMoreEvents);
}

bool measure_stalls(TimedApplication& application, Driver& user, const std::filesystem::path& surface) {
  bool met = true;
  const auto phase = [&](const char* name, const std::function<void()>& work) {
    application.take_longest();
    work();
    const Seconds longest = application.take_longest();
    fmt::print("{:<12}{:>10.0f}{:>14.0f}\n", name, 1e3 * longest.wall, 1e3 * longest.processor);
    met = met && longest.wall <= longest_stall_seconds;
  };
  fmt::print("Longest event, drawing aside (ms; target {:.0f})\n{:<12}{:>10}{:>14}\n",
             1e3 * longest_stall_seconds, "", "wall", "processor");
  phase("load", [&] {
    user.window().open({surface});
    wait_until([&] { return !user.window().page().viewport().overlay().labels().empty(); }, "the vessel");
  });
  phase("voxelize", [&] {
    user.click("Step Grid");
    user.click("Draft");
    wait_until([&] { return user.window().page().case_view().shows_envelope(); }, "the envelope");
  });
  phase("solve", [&] { user.run_to_end(); });
  phase("export", [&] {
    user.pick_from_menu("Volume at this instant (VTU, CSV)…");
    user.save_export("flow.vtu");
    user.click("Tool Report");
    user.click("Save the report…");
    user.save_export("report.pdf");
  });
  return met;
}

/// The seconds that a run took over its steps, by its own clock, which no polling delays.
double stepping_seconds(const std::filesystem::path& folder) {
  const std::map<std::string, double> timing = RunReader(folder).summary().value().timing;
  return timing.at("total") - timing.at("load") - timing.at("voxelize") - timing.at("setup");
}

/// The solver gets one thread, so that a core is free for the window even where there are only two.
bool measure_slowdown(Driver& user) {
  Case study = user.study();
  study.grid.quality = Quality::standard;
  study.time.max_steps = 60;
  int pictures = 0;
  QObject counter;
  QObject::connect(&user.window().page().result_view(), &ResultView::pictured, &counter,
                   [&] { pictures += user.bench().results.is_live() ? 1 : 0; });
  const auto time_run = [&](bool watched) {
    const JobOptions options{.run_folder = user.path(watched ? "watched" : "alone"),
                             .threads = 1,
                             .overwrite = true,
                             .live_frames = watched};
    const Seconds start = now(CLOCK_PROCESS_CPUTIME_ID);
    if (watched) {
      user.window().page().go_to(Step::run);
      user.bench().queue.add({study, options});
      idle_until([&] { return !user.bench().queue.job(); });
    } else {
      Job(study, options).wait();
    }
    const double processor = (now(CLOCK_PROCESS_CPUTIME_ID) - start).processor;
    wait_until([&] { return !user.bench().results.is_loading(); }, "the results");
    user.wait_for_picture();
    return Seconds{stepping_seconds(options.run_folder), processor};
  };
  constexpr int rounds = 3;
  fmt::print("\nThe same steps on one thread, of {} cores (s)\n{:<12}{:>10}{:>14}\n",
             QThread::idealThreadCount(), "", "stepping", "all threads");
  double best[2] = {HUGE_VAL, HUGE_VAL};
  for (int round = 0; round < rounds; ++round) {
    for (const bool watched : {false, true}) {
      const Seconds taken = time_run(watched);
      fmt::print("{:<12}{:>10.2f}{:>14.2f}\n", watched ? "live views" : "no window", taken.wall,
                 taken.processor);
      best[watched] = std::min(best[watched], taken.wall);
    }
  }
  const double slowdown = best[1] / best[0] - 1;
  fmt::print("Slowdown {:.1f}% (best of each; target {:.0f}%), with {:.1f} live pictures a run\n",
             100 * slowdown, 100 * most_slowdown, 1.0 * pictures / rounds);
  // A window that drew nothing would pass too easily.
  return slowdown < most_slowdown && pictures >= 2 * rounds;
}

double resident_megabytes() {
  std::ifstream status("/proc/self/statm");
  double size = 0, resident = 0;
  status >> size >> resident;
  return resident * static_cast<double>(sysconf(_SC_PAGESIZE)) / 1e6;
}

bool measure_memory(Driver& user) {
  const std::filesystem::path surface = user.write_surface("small.stl", plain_tube());
  double settled = 0;
  fmt::print("Memory after rounds of open, run and cancel (MB)\n");
  for (int round = 1; round <= 50; ++round) {
    const auto before = user.bench().document.prepared();
    user.window().open({surface});
    wait_until([&] { return user.bench().document.prepared() != before; }, "the vessel");
    user.bench().document.edit("Voxel size", [](Case& study) { study.grid.voxel_size = units::mm; });
    user.bench().document.save(user.path("small.json"));
    user.click("Tool Run");
    wait_until([&] { return user.bench().results.last_frame() != nullptr; }, "a frame");
    user.press(Qt::SHIFT | Qt::Key_F5);
    wait_until([&] { return user.bench().results.stored() != nullptr; }, "the run to stop");
    user.wait_for_picture();
    if (round % 10 == 0) fmt::print("{:<12}{:>10.0f}\n", round, resident_megabytes());
    if (round == 10) settled = resident_megabytes();
  }
  return resident_megabytes() < 1.1 * settled;
}

}  // namespace

int main(int argc, char** argv) {
  const QTemporaryDir home;
  isolate_from_user(home);
  TimedApplication application(argc, argv);
  try {
    Driver user;
    if (QApplication::arguments().value(1) == "--memory") return measure_memory(user) ? 0 : 1;
    const std::filesystem::path surface =
        argc > 1 ? argv[1]
                 : read_case(write_example("bifurcation", user.path("example"))).surface_files.front();
    const bool responsive = measure_stalls(application, user, surface);
    return measure_slowdown(user) && responsive ? 0 : 1;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
  }
}
