#include "ui/steps/case_form.hpp"

#include <QBoxLayout>
#include <QCheckBox>
#include <QComboBox>
#include <QLabel>
#include <algorithm>

#include "ui/common/text.hpp"
#include "ui/widgets/number_field.hpp"

namespace vibflow::ui {
namespace {

Notice notice_of(const CaseProblem& problem) {
  return {problem.severity == CaseProblem::Severity::error ? Notice::Level::error : Notice::Level::warning,
          text_of(problem.message)};
}

template <class Number>
void store(Number* place, std::optional<double> value) {
  if (value) *place = static_cast<Number>(*value);
}

template <class Number>
void store(std::optional<Number>* place, std::optional<double> value) {
  *place = value;
}

}  // namespace

Step step_of(Field field) {
  if (field == Field::surface) return Step::vessel;
  if (field <= Field::fraction) return Step::openings;
  return field >= Field::voxel_size && field <= Field::marker_offset ? Step::grid : Step::flow;
}

CaseForm::CaseForm(CaseDocument& document, Step step, QBoxLayout& layout)
    : document_(document), step_(step), panel_(layout.parentWidget()), layout_(&layout) {}

std::vector<int> CaseForm::openings() const {
  return step_ == Step::openings ? document_.selection() : std::vector{-1};
}

void CaseForm::apply(const QString& description, const std::function<void(Case&, int)>& change) {
  document_.edit(description, [change, chosen = openings()](Case& study) {
    for (const int opening : chosen) change(study, opening);
  });
}

int CaseForm::common_choice(const ChoiceGetter& get) const {
  std::optional<int> common;
  for (const int opening : openings()) {
    const int choice = get(document_.study(), opening);
    common = common.value_or(choice) == choice ? choice : -1;
  }
  return common.value_or(-1);
}

FormRow* CaseForm::add_row(const Spec& spec, QWidget* editor, std::function<void()> update) {
  auto* row = new FormRow(spec.label, spec.tip, editor);
  layout_->addWidget(row);
  bindings_.push_back({spec, row, row, std::move(update)});
  return row;
}

void CaseForm::add_heading(const QString& text, Test shown) {
  QLabel* heading = make_label(text, "heading");
  layout_->addWidget(heading);
  bindings_.push_back({{.shown = std::move(shown)}, heading, nullptr, {}});
}

void CaseForm::add_number(const Spec& spec, const std::function<NumberPlace(Case&, int)>& place) {
  const auto get = [place](const Case& study, int opening) {
    Case copy = study;
    return std::visit([](auto* number) { return std::optional<double>(*number); }, place(copy, opening));
  };
  const auto set = [place](Case& study, int opening, std::optional<double> value) {
    std::visit([value](auto* number) { store(number, value); }, place(study, opening));
  };
  Case sample{.blood = {.shear_thinning = CarreauYasuda{}}, .openings = {{}}};
  const NumberPlace kind = place(sample, 0);
  add_number(spec, get, set,
             std::holds_alternative<int*>(kind) || std::holds_alternative<std::optional<int>*>(kind));
}

void CaseForm::add_number(const Spec& spec, const NumberGetter& get, const NumberSetter& set, bool whole) {
  auto* field = new NumberField;
  if (whole) field->require_whole_number();
  if (!spec.if_empty.isEmpty()) field->allow_empty();
  FormRow* row = add_row(spec, field, [this, field, get, spec] {
    const std::vector<int> chosen = openings();
    const std::optional<double> first = get(document_.study(), chosen.front());
    const bool same = std::all_of(chosen.begin(), chosen.end(),
                                  [&](int opening) { return get(document_.study(), opening) == first; });
    const DisplayUnit unit = spec.unit.value_or(unit_for(spec.dimension));
    field->set_unit(unit.symbol, unit.size);
    field->setPlaceholderText(same ? spec.if_empty : "various");
    field->set_value(same ? first : std::nullopt);
  });
  QObject::connect(field, &NumberField::entered, row, [this, set, spec](std::optional<double> value) {
    apply(spec.label, [set, value](Case& study, int opening) { set(study, opening, value); });
  });
  QObject::connect(field, &NumberField::refused, row, [row](const QString& reason) {
    row->set_notices({{Notice::Level::error, reason}});
  });
}

void CaseForm::add_text(const Spec& spec, const std::function<std::string*(Case&, int)>& place) {
  auto* line = new QLineEdit;
  add_row(spec, line, [this, line, place] {
    Case copy = document_.study();
    const QString text = text_of(*place(copy, openings().front()));
    if (!line->isModified() && text != line->text()) line->setText(text);
  });
  QObject::connect(line, &QLineEdit::editingFinished, line, [this, line, place, label = spec.label] {
    if (!line->isModified()) return;
    line->setModified(false);
    apply(label, [place, text = line->text().trimmed().toStdString()](Case& study, int opening) {
      *place(study, opening) = text;
    });
  });
}

std::function<void(int)> CaseForm::chooser(const Spec& spec, const ChoiceSetter& set) {
  return [this, set, label = spec.label](int choice) {
    apply(label, [set, choice](Case& study, int opening) { set(study, opening, choice); });
  };
}

void CaseForm::add_segments(const Spec& spec, const QStringList& items, const ChoiceGetter& get,
                            const ChoiceSetter& set) {
  auto* segments = new Segments(items, chooser(spec, set));
  add_row(spec, segments, [this, segments, get] { segments->set_current(common_choice(get)); });
}

void CaseForm::add_combo(const Spec& spec, const QStringList& items, const ChoiceGetter& get,
                         const ChoiceSetter& set) {
  QComboBox* combo = make_combo(items);
  combo->setPlaceholderText(spec.if_empty.isEmpty() ? "various" : spec.if_empty);
  QObject::connect(combo, &QComboBox::activated, combo, chooser(spec, set));
  add_row(spec, combo, [this, combo, get] { combo->setCurrentIndex(common_choice(get)); });
}

void CaseForm::add_check(const Spec& spec, const ChoiceGetter& get, const ChoiceSetter& set) {
  auto* box = new QCheckBox(spec.label);
  box->setObjectName(spec.label);
  QObject::connect(box, &QCheckBox::clicked, box, chooser(spec, set));
  Spec unlabelled = spec;
  unlabelled.label.clear();
  add_row(unlabelled, box, [this, box, get] { box->setChecked(common_choice(get) == 1); });
}

std::vector<Notice> CaseForm::refresh() {
  const std::vector<int> chosen = openings();
  std::vector<CaseProblem> unshown;
  std::copy_if(document_.problems().begin(), document_.problems().end(), std::back_inserter(unshown),
               [this](const CaseProblem& problem) { return step_of(problem.field) == step_; });
  for (const Binding& binding : bindings_) {
    const bool shown = !chosen.empty() && std::all_of(chosen.begin(), chosen.end(), [&](int opening) {
      return !binding.spec.shown || binding.spec.shown(document_.study(), opening);
    });
    binding.widget->setVisible(shown);
    if (!shown || !binding.row) continue;
    if (binding.update) binding.update();
    std::vector<Notice> own;
    std::erase_if(unshown, [&](const CaseProblem& problem) {
      const bool concerns =
          problem.field == binding.spec.field && binding.row->isVisibleTo(panel_) &&
          (problem.opening < 0 || std::count(chosen.begin(), chosen.end(), problem.opening) > 0);
      if (concerns) own.push_back(notice_of(problem));
      return concerns;
    });
    binding.row->set_notices(own);
  }
  std::vector<Notice> notices;
  std::transform(unshown.begin(), unshown.end(), std::back_inserter(notices), notice_of);
  return notices;
}

StepStatus CaseForm::status(const QString& settled) const {
  std::size_t errors = 0, warnings = 0;
  for (const CaseProblem& problem : document_.problems()) {
    if (problem.field == Field::surface && step_ != Step::vessel &&
        problem.severity == CaseProblem::Severity::error) {
      return {StepStatus::State::waiting, "Needs a vessel"};
    }
    if (step_of(problem.field) == step_)
      ++(problem.severity == CaseProblem::Severity::error ? errors : warnings);
  }
  if (errors > 0) return {StepStatus::State::blocked, counted(errors, "thing") + " to mend"};
  return {warnings > 0 ? StepStatus::State::doubtful : StepStatus::State::done, settled};
}

}  // namespace vibflow::ui
