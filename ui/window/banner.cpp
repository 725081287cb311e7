#include "ui/window/banner.hpp"

#include <QBoxLayout>
#include <QPushButton>

namespace vibflow::ui {

Banner::Banner() {
  setProperty("kind", "message");
  QBoxLayout* row = make_column(this, 0, 8);
  row->setDirection(QBoxLayout::LeftToRight);
  row->setContentsMargins(14, 6, 8, 6);
  row->addWidget(text_, 1, Qt::AlignVCenter);
  row->addWidget(offers_);
  row->addWidget(make_glyph_button("close", "Dismiss", [this] { hide(); }));
  hide();
}

void Banner::tell(const Notice& notice, const Offers& offers) {
  notice_ = notice;
  text_->set_notices({notice});
  for (QPushButton* old : offers_->findChildren<QPushButton*>()) {
    old->hide();
    old->deleteLater();
  }
  for (const auto& offer : offers) {
    offers_->layout()->addWidget(make_button(offer.first, {}, [this, action = offer.second] {
      hide();
      action();
    }));
  }
  show();
}

}  // namespace vibflow::ui
