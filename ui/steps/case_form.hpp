#pragma once

#include <variant>

#include "ui/model/case_document.hpp"
#include "ui/model/display.hpp"
#include "ui/steps/step_panel.hpp"
#include "ui/widgets/form_row.hpp"

namespace vibflow::ui {

/// The step that holds the control for a field.
Step step_of(Field field);

/// Rows that each show and edit one setting of the document's case, with its problems beside it.
/// Every function given here takes the case and the index of an opening. A form of the selected openings
/// calls it for each of them; any other form calls it once, with -1.
class CaseForm {
 public:
  using Test = std::function<bool(const Case&, int)>;
  using NumberPlace = std::variant<double*, std::optional<double>*, int*, std::optional<int>*>;
  using NumberGetter = std::function<std::optional<double>(const Case&, int)>;
  using NumberSetter = std::function<void(Case&, int, std::optional<double>)>;
  using ChoiceGetter = std::function<int(const Case&, int)>;  ///< -1 for none of the items.
  using ChoiceSetter = std::function<void(Case&, int, int)>;

  struct Spec {
    QString label;
    QString tip;
    std::optional<Field> field;
    Dimension dimension = Dimension::ratio;
    std::optional<DisplayUnit> unit;  ///< Overrides that of the dimension.
    QString if_empty;                 ///< What an empty field means, if it may be empty.
    Test shown;                       ///< Unset: always.
  };

  CaseForm(CaseDocument& document, Step step, QBoxLayout& layout);

  /// Where the rows from now on go.
  void continue_in(QBoxLayout& layout) { layout_ = &layout; }
  void add_heading(const QString& text, Test shown = {});
  void add_number(const Spec& spec, const std::function<NumberPlace(Case&, int)>& place);
  void add_number(const Spec& spec, const NumberGetter& get, const NumberSetter& set, bool whole = false);
  void add_text(const Spec& spec, const std::function<std::string*(Case&, int)>& place);
  void add_segments(const Spec& spec, const QStringList& items, const ChoiceGetter& get,
                    const ChoiceSetter& set);
  void add_combo(const Spec& spec, const QStringList& items, const ChoiceGetter& get,
                 const ChoiceSetter& set);
  void add_check(const Spec& spec, const ChoiceGetter& get, const ChoiceSetter& set);
  /// Any other editor. `update` fills it in.
  FormRow* add_row(const Spec& spec, QWidget* editor, std::function<void()> update);

  /// Makes one undoable edit of all the form's openings.
  void apply(const QString& description, const std::function<void(Case&, int)>& change);
  /// The choice that all the form's openings share, or -1.
  int common_choice(const ChoiceGetter& get) const;

  /// Updates every row. Returns those problems of the step that no row on view shows.
  std::vector<Notice> refresh();
  /// `settled` is the text for a step with no error.
  StepStatus status(const QString& settled) const;

 private:
  struct Binding {
    Spec spec;
    QWidget* widget;
    FormRow* row;
    std::function<void()> update;
  };

  std::vector<int> openings() const;
  std::function<void(int)> chooser(const Spec& spec, const ChoiceSetter& set);

  CaseDocument& document_;
  Step step_;
  QWidget* panel_;
  QBoxLayout* layout_;
  std::vector<Binding> bindings_;
};

}  // namespace vibflow::ui
