#pragma once

#include <QFrame>

#include "ui/widgets/parts.hpp"

class QGridLayout;

/// The pieces that only tell: messages and figures.
namespace vibflow::ui {

struct Notice {
  enum class Level { error, warning, note, good };

  Level level = Level::note;
  QString text;
  bool operator==(const Notice&) const = default;
};

void append_notices(std::vector<Notice>& notices, Notice::Level level, const std::vector<std::string>& texts);

/// Messages, each behind the sign of its level. Hidden while there are none.
class NoticeList : public QWidget {
 public:
  NoticeList();
  void set_notices(const std::vector<Notice>& notices);

 private:
  std::vector<Notice> notices_;
};

/// Named figures on a card. Hidden while there are none.
class FactCard : public QFrame {
 public:
  struct Fact {
    Fact(QString its_name, QString its_value, QString its_tip = {})
        : name(std::move(its_name)), value(std::move(its_value)), tip(std::move(its_tip)) {}
    QString name, value, tip;
  };
  using Facts = std::vector<Fact>;

  FactCard();
  void set_facts(const Facts& facts);

 private:
  QGridLayout* grid_;
  std::vector<std::pair<QLabel*, QLabel*>> rows_;
};

}  // namespace vibflow::ui
