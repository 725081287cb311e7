#include "ui/steps/results_panel.hpp"

#include <QBoxLayout>
#include <QComboBox>
#include <QLabel>
#include <QPushButton>
#include <QTreeWidget>
#include <algorithm>

#include "core/analysis/quality.hpp"
#include "core/job/resolution_check.hpp"
#include "ui/common/headlines.hpp"
#include "ui/model/display.hpp"
#include "ui/model/text.hpp"
#include "ui/steps/run_panel.hpp"
#include "ui/widgets/file_dialogs.hpp"

namespace vibflow::ui {
namespace {

constexpr int measure_page = 2;

std::size_t count_doubts(const RunSummary& summary) {
  const std::vector<QualityCheck> checks = check_quality(summary);
  return summary.warnings.size() + std::count_if(checks.begin(), checks.end(), [](const QualityCheck& check) {
           return check.verdict != QualityCheck::Verdict::good;
         });
}

bool is_whole(const std::optional<RunSummary>& summary) {
  return summary && (summary->status == RunStatus::converged || summary->status == RunStatus::finished);
}

QString basis_text(const RunSummary& summary) {
  if (summary.time_averaged) return "The flow did not settle: these are means over time.";
  return summary.mode == TimeMode::pulsatile ? "Means over the last cycle." : "Steady flow.";
}

FactCard::Facts headline_facts(const StoredRun& run) {
  FactCard::Facts facts;
  for (const Headline& line :
       headlines(*run.summary, *run.last->geometry->vessel, run.study.patient.hyperaemia, unit_system())) {
    facts.push_back({line.label, line.value, line.detail});
  }
  return facts;
}

FactCard::Facts opening_facts(const RunSummary& summary, const Vessel& vessel, int index) {
  const OpeningSummary& opening = summary.openings[index];
  FactCard::Facts facts{{"Area", shown(opening.area, Dimension::area)}};
  if (const OpeningSummary* inlet = reference_inlet(summary, vessel, index); inlet && inlet != &opening) {
    facts.emplace_back("Drop from the inlet", shown(inlet->pressure - opening.pressure, Dimension::pressure));
  }
  if (summary.mode == TimeMode::pulsatile) {
    facts.insert(facts.end(), {{"Systolic pressure", shown(opening.systolic_pressure, Dimension::pressure)},
                               {"Diastolic pressure", shown(opening.diastolic_pressure, Dimension::pressure)},
                               {"Highest flow", shown(opening.max_flow, Dimension::flow)},
                               {"Lowest flow", shown(opening.min_flow, Dimension::flow)}});
  }
  facts.emplace_back("Backflow", shown(opening.backflow_share, Dimension::share));
  return facts;
}

}  // namespace

ResultsPanel::ResultsPanel(Workbench& bench, ResultView& view)
    : StepPanel("Results", {}),
      results_(bench.results),
      runs_(make_combo({})),
      tabs_(new Segments({"Figures", "View", "Measure", "Checks"}, [this](int page) { turn_to(page); })),
      view_controls_(new ViewControls(bench.results, view)),
      measure_(new MeasureControls(bench.results, view, [this] { emit changed(); })) {
  runs_->setObjectName("Run on view");
  runs_->setPlaceholderText("No run yet");
  runs_->setToolTip("The run on view");
  connect(runs_, &QComboBox::activated, this, [this](int item) {
    if (item + 1 < runs_->count()) return results_.open(path_of(runs_->itemData(item).toString()));
    refresh();
    choose_folder(this, "Open a run", results_.folder().parent_path(),
                  [this](const std::filesystem::path& folder) { results_.open(folder); });
  });
  column().addWidget(runs_);
  column().addWidget(tabs_);
  column().addWidget(state_);
  pages_ = {make_summary_page(), view_controls_, measure_, make_checks_page()};
  for (QWidget* page : pages_) column().addWidget(page);
}

QWidget* ResultsPanel::make_summary_page() {
  auto* page = new QWidget;
  QBoxLayout* layout = make_column(page, 0, 7);
  basis_ = make_label({}, "hint");
  openings_ = make_table("Results by opening", {"Opening", "Flow", "Pressure"});
  openings_->setSelectionMode(QAbstractItemView::ExtendedSelection);
  openings_->setToolTip("The selected openings are the ones plotted.");
  connect(openings_, &QTreeWidget::itemSelectionChanged, this, &StepPanel::changed);
  for (QWidget* part : std::initializer_list<QWidget*>{basis_, headline_, openings_, opening_})
    layout->addWidget(part);
  return page;
}

QWidget* ResultsPanel::make_checks_page() {
  auto* page = new QWidget;
  QBoxLayout* layout = make_column(page, 0, 7);
  check_ = make_button("Check resolution",
                       "Reruns the case on coarser grids, to estimate the error of each figure",
                       [this] { check_resolution(); });
  for (QWidget* part : std::initializer_list<QWidget*>{check_, check_state_, grid_errors_, checks_})
    layout->addWidget(part);
  connect(&checker_, &BackgroundTask::progressed, this, [this](const QString& activity, double fraction) {
    check_state_->set_notices(
        {{Notice::Level::note, QString("%1: %2%").arg(activity).arg(100 * fraction, 0, 'f', 0)}});
  });
  connect(&checker_, &BackgroundTask::failed, this, [this](const QString& message) {
    check_state_->set_notices({{Notice::Level::error, message}});
  });
  connect(&checker_, &BackgroundTask::idle, this, &StepPanel::changed);
  return page;
}

void ResultsPanel::check_resolution() {
  if (checker_.busy()) {
    checker_.cancel();
    return check_state_->set_notices({});
  }
  checker_.start([this, folder = results_.folder()](const Progress& progress) {
    return [this, folder, errors = vibflow::check_resolution(folder, 0, progress)] {
      check_state_->set_notices({});
      results_.take_grid_errors(folder, errors);
    };
  });
  emit changed();
}

void ResultsPanel::turn_to(int page) {
  page_ = page;
  put_tool_down();
  emit changed();
}

void ResultsPanel::click(const Click& click) {
  if (click.label >= 0 && page_ != measure_page) turn_to(measure_page);
  measure_->click(click);
}

std::vector<int> ResultsPanel::selected_openings() const {
  std::vector<int> rows;
  for (QTreeWidgetItem* item : openings_->selectedItems())
    rows.push_back(openings_->indexOfTopLevelItem(item));
  std::sort(rows.begin(), rows.end());
  return rows;
}

void ResultsPanel::refresh_summary() {
  const std::shared_ptr<const StoredRun>& run = results_.stored();
  const bool summed_up = run && run->summary && run->last && run->summary->status != RunStatus::diverged;
  basis_->setVisible(summed_up);
  const QSignalBlocker quiet(openings_);
  if (!summed_up) {
    headline_->set_facts({});
    opening_->set_facts({});
    return fill_table(*openings_, {}, 0);
  }
  const RunSummary& summary = *run->summary;
  basis_->setText(basis_text(summary));
  headline_->set_facts(headline_facts(*run));
  const DisplayUnit flow = unit_for(Dimension::flow), pressure = unit_for(Dimension::pressure);
  openings_->setHeaderLabels({"Opening", flow.symbol, pressure.symbol});
  std::vector<QStringList> rows;
  double highest = 0;
  for (const OpeningSummary& opening : summary.openings)
    highest = std::max(highest, std::abs(opening.pressure));
  for (const OpeningSummary& opening : summary.openings) {
    // Beside the others, what the solver leaves at an outlet held at zero is only noise.
    const double mean = std::abs(opening.pressure) < 2e-3 * highest ? 0 : opening.pressure;
    rows.push_back({text_of(opening.name), format_number(opening.flow / flow.size),
                    format_number(mean / pressure.size)});
  }
  fill_table(*openings_, rows, 8);
  const std::vector<int> chosen = selected_openings();
  opening_->set_facts(chosen.size() == 1
                          ? opening_facts(summary, *run->last->geometry->vessel, chosen.front())
                          : FactCard::Facts{});
}

void ResultsPanel::refresh_checks() {
  const std::shared_ptr<const StoredRun>& run = results_.stored();
  std::vector<Notice> notices;
  if (run && run->summary) {
    constexpr Notice::Level levels[] = {Notice::Level::good, Notice::Level::warning, Notice::Level::error};
    for (const QualityCheck& check : check_quality(*run->summary)) {
      notices.push_back({levels[static_cast<int>(check.verdict)], text_of(check.name + ". " + check.text)});
    }
    append_notices(notices, Notice::Level::warning, run->summary->warnings);
    std::stable_sort(notices.begin(), notices.end(),
                     [](const Notice& a, const Notice& b) { return a.level < b.level; });
  }
  checks_->set_notices(notices);
  check_->setText(checker_.busy() ? "Stop checking" : "Check resolution");
  check_->setEnabled(checker_.busy() || (run && is_whole(run->summary)));
  FactCard::Facts errors;
  for (const GridError& error : results_.grid_errors().value_or(GridErrors{}).quantities) {
    const double size = unit_for(error.dimension).size;
    errors.emplace_back(axis_title(text_of(error.label), error.dimension),
                        error.error ? format_number(error.values.front() / size) + " ± " +
                                          format_number(*error.error / size, 2)
                                    : "not converged");
  }
  grid_errors_->set_facts(errors);
}

void ResultsPanel::refresh() {
  list_runs(*runs_, {}, results_.known_runs(), results_.folder());
  const bool any = !results_.folder().empty();
  tabs_->setVisible(any);
  tabs_->set_current(page_);
  for (int page = 0; page < std::ssize(pages_); ++page) pages_[page]->setVisible(any && page == page_);

  const std::shared_ptr<const StoredRun>& run = results_.stored();
  std::vector<Notice> state;
  if (!any) {
    state.push_back({Notice::Level::note, "Run the case, or choose an earlier run above."});
  } else if (!run) {
    state.push_back({Notice::Level::note,
                     "The run is still going: its pictures will change, and its figures come at the end."});
  } else if (!is_whole(run->summary)) {
    state.push_back({Notice::Level::warning,
                     outcome_text(run->summary) + " before the end: these are not final results."});
    if (run->summary && !run->summary->message.empty())
      state.push_back({Notice::Level::error, text_of(run->summary->message)});
  } else if (const std::size_t doubts = count_doubts(*run->summary); doubts > 0 && page_ == 0) {
    state.push_back({Notice::Level::warning, "See " + counted(doubts, "caution") + " under Checks."});
  }
  state_->set_notices(state);
  refresh_summary();
  view_controls_->refresh();
  measure_->refresh();
  refresh_checks();
}

StepStatus ResultsPanel::status() const {
  using State = StepStatus::State;
  const std::shared_ptr<const StoredRun>& run = results_.stored();
  if (results_.is_loading()) return {State::busy, "Reading"};
  if (results_.is_live()) return {State::busy, "Live"};
  if (!run) return {State::waiting, "Needs a run"};
  if (!is_whole(run->summary)) return {State::doubtful, "Not final"};
  const std::size_t doubts = count_doubts(*run->summary);
  return doubts > 0 ? StepStatus{State::doubtful, counted(doubts, "caution")}
                    : StepStatus{State::done, "Checks passed"};
}

}  // namespace vibflow::ui
