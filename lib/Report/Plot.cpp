//===- Plot.cpp - Trajectories as a picture -------------------------------===//

#include "dae/Report/Plot.h"

#include "dae/Support/Markup.h"

#include "llvm/Support/FormatVariadic.h"

#include <charconv>
#include <cmath>

using namespace dae;
using llvm::formatv;

/// Of each role.
static constexpr size_t maxCandidates = 400;

// In pixels.
static constexpr double left = 90;
static constexpr double width = 760;
static constexpr double height = 130;
static constexpr double gap = 50;
static constexpr double titleHeight = 56;

Plot::Plot(llvm::StringRef title, llvm::ArrayRef<ResultColumn> columns,
           bool hasChosen, double startTime, double stopTime)
    : title(title), hasChosen(hasChosen), startTime(startTime),
      duration(stopTime > startTime ? stopTime - startTime : 1),
      origin(std::abs(startTime) > 1e3 * duration ? startTime : 0) {
  using enum ResultColumn::Role;
  for (auto role : {State, Candidate, Other})
    for (auto [index, column] : llvm::enumerate(columns))
      if ((hasChosen ? State : column.role) == role)
        panels.push_back({column, index, {}});
}

void Plot::addRow(double time, llvm::ArrayRef<double> values) {
  double position = (time - startTime) / duration * width;
  for (Panel &panel : panels) {
    double value = values[panel.index];
    if (!panel.isFollowed && !panel.cells.empty()) {
      // Until a variable changes, the ends of its line are enough.
      size_t &count = numFollowed[static_cast<int>(panel.column.role)];
      if (Cell first = panel.cells.front(); value == first.first) {
        panel.cells.resize(2, first);
        panel.cells.back().position = position;
        continue;
      }
      if (count == maxCandidates)
        continue;
      ++count;
      panel.isFollowed = true;
    }
    if (panel.cells.empty() || position - panel.cells.back().position >= 0.5)
      panel.cells.push_back({position, value, value, value, value});
    Cell &cell = panel.cells.back();
    cell = {cell.position, cell.first, std::min(cell.least, value),
            std::max(cell.greatest, value), value};
  }
}

static std::string exactly(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.begin(), text.end(), value).ptr};
}

/// Round numbers from `low` to `high`, about `count` of them.
static std::vector<double> ticks(double low, double high, int count) {
  double rough = high / count - low / count;
  double step = std::pow(10, std::floor(std::log10(rough)));
  step *= rough > 5 * step ? 10 : rough > 2 * step ? 5 : rough > step ? 2 : 1;
  std::vector<double> result;
  for (int k = 0; k <= count + 1; ++k)
    if (double value = (std::ceil(low / step) + k) * step;
        value <= high + 1e-9 * step)
      result.push_back(value + 0.0);
  return result;
}

/// With the digits that tell a tick from its neighbours.
static std::string tickLabel(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.begin(), text.end(), value,
                                     std::chars_format::general, 10)
                           .ptr};
}

std::pair<double, double> Plot::Panel::range() const {
  double low = cells.empty() ? 0 : cells.front().first;
  double high = low;
  for (const Cell &cell : cells) {
    low = std::min(low, cell.least);
    high = std::max(high, cell.greatest);
  }
  return {low, high};
}

/// The name, the unit, and the description if there is room.
static void writeHeading(const ResultColumn &column, double y,
                         llvm::raw_ostream &os) {
  constexpr size_t room = 105;
  std::string rest;
  if (!column.unit.empty())
    rest = " [" + std::string(column.unit) + "]";
  os << formatv(
      "<text x='{0}' y='{1}'><tspan font-weight='bold'>{2}</tspan>{3}", left, y,
      escapeMarkup(column.name), escapeMarkup(rest));
  if (!column.description.empty() &&
      column.name.size() + rest.size() + column.description.size() <= room)
    os << "<tspan dx='12' fill='#666'>" << escapeMarkup(column.description)
       << "</tspan>";
  os << "</text>\n";
}

void Plot::writePanel(const Panel &panel, double top,
                      llvm::raw_ostream &os) const {
  auto [low, high] = panel.range();
  double margin = std::max(0.05 * high - 0.05 * low, 1e-6 * std::abs(high));
  low -= margin > 0 ? margin : 1;
  high += margin > 0 ? margin : 1;
  auto y = [&](double value) {
    return top + height * ((high / 2 - value / 2) / (high / 2 - low / 2));
  };
  writeHeading(panel.column, top - 7, os);
  for (double value : ticks(low, high, 5))
    os << formatv("<path d='M{0} {1}h{2}' stroke='#ddd'/><text x='{3}' y='{4}' "
                  "text-anchor='end'>{5}</text>\n",
                  left, y(value), width, left - 6, y(value) + 4,
                  tickLabel(value));
  double first = startTime - origin;
  for (double time : ticks(first, first + duration, 10))
    os << formatv("<path d='M{0} {1}v{2}' stroke='#ddd'/><text x='{0}' y='{3}' "
                  "text-anchor='middle'>{4}</text>\n",
                  left + (time - first) / duration * width, top, height,
                  top + height + 15, tickLabel(time));
  os << "<polyline fill='none' stroke='#0b62b4' stroke-width='1.5' "
        "stroke-linecap='round' points='";
  for (const Cell &cell : panel.cells)
    for (double value : {cell.first, cell.least, cell.greatest, cell.last})
      if (os << formatv("{0},{1} ", left + cell.position, y(value));
          cell.least == cell.greatest && panel.cells.size() > 1)
        break;
  os << formatv("'/>\n<rect x='{0}' y='{1}' width='{2}' height='{3}' "
                "fill='none' stroke='#888'/>\n",
                left, top, width, height);
}

/// Where not all fit, a curve that is there already is left out too.
std::vector<const Plot::Panel *> Plot::choosePanels() const {
  auto changes = [](const Panel &panel) {
    auto [low, high] = panel.range();
    return high - low > 1e-14 * std::abs(high);
  };
  bool isCrowded = panels.size() > maxPanels;
  bool keepsAll = (hasChosen && !isCrowded) || llvm::none_of(panels, changes);
  std::vector<const Panel *> chosen;
  for (const Panel &panel : panels) {
    auto isAlias = [&](const Panel *other) {
      return isCrowded && other->cells == panel.cells;
    };
    if (chosen.size() < maxPanels &&
        (keepsAll || (changes(panel) && llvm::none_of(chosen, isAlias))))
      chosen.push_back(&panel);
  }
  return chosen;
}

void Plot::writeSvg(llvm::raw_ostream &os) const {
  std::vector<const Panel *> chosen = choosePanels();
  double top = titleHeight;
  double bottom = top + static_cast<double>(chosen.size()) * (height + gap);
  os << formatv("<svg xmlns='http://www.w3.org/2000/svg' width='{0}' "
                "height='{1}' viewBox='0 0 {0} {1}' role='img' "
                "font-family='sans-serif' font-size='12' "
                "fill='#222'>\n<title>{2}</title>\n"
                "<rect width='100%' height='100%' fill='#fff'/>\n<text x='{3}' "
                "y='24' font-size='17'>{2}</text>\n",
                left + width + 30, bottom, escapeMarkup(title), left);
  for (const Panel *panel : chosen)
    writePanel(*panel, std::exchange(top, top + height + gap), os);
  os << formatv(
      "<text x='{0}' y='{1}' text-anchor='middle'>{2}</text>\n</svg>\n",
      left + width / 2, bottom - 14,
      origin == 0 ? "time [s]" : "time since " + exactly(origin) + " [s]");
}

void Plot::writeHtml(llvm::raw_ostream &os) const {
  os << "<!DOCTYPE html>\n<html lang='en'><meta charset='utf-8'><meta "
        "name='viewport' content='width=device-width'>\n<title>"
     << escapeMarkup(title)
     << "</title>\n<style>svg { max-width: 100%; height: auto }</style>\n";
  writeSvg(os);
  os << "</html>\n";
}
