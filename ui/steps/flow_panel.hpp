#pragma once

#include "ui/model/run_forecast.hpp"
#include "ui/steps/case_form.hpp"

namespace vibflow::ui {

/// The patient, the blood and the time span, with all that a run would assume.
class FlowPanel : public StepPanel {
 public:
  FlowPanel(CaseDocument& document, RunForecast& forecast);

  StepStatus status() const override;
  void refresh() override;

 private:
  void add_patient_rows();
  void add_blood_rows();
  void add_time_rows();

  CaseDocument& document_;
  RunForecast& forecast_;
  CaseForm form_;
  NoticeList* notices_ = new NoticeList;
  NoticeList* assumptions_ = new NoticeList;
};

}  // namespace vibflow::ui
