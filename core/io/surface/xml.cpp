#include "core/io/surface/xml.hpp"

#include <expat.h>
#include <fmt/core.h>

#include <memory>

#include "core/base/errors.hpp"
#include "core/io/text/text.hpp"

namespace vibflow {

namespace {

constexpr std::size_t deepest_nesting = 64, most_elements = 1'000'000;

struct Reading {
  XML_Parser parser;
  std::vector<XmlElement> elements;
  std::vector<std::size_t> open;

  bool is_endless() const { return open.size() > deepest_nesting || elements.size() > most_elements; }
};

void start_element(void* data, const char* name, const char** attributes) {
  Reading& reading = *static_cast<Reading*>(data);
  XmlElement element{name,
                     reading.open.empty() ? "" : reading.elements[reading.open.back()].name.substr(0, 40)};
  for (; *attributes; attributes += 2) element.attributes.emplace(attributes[0], attributes[1]);
  reading.open.push_back(reading.elements.size());
  reading.elements.push_back(std::move(element));
  if (reading.is_endless()) XML_StopParser(reading.parser, XML_FALSE);
}

void end_element(void* data, const char* /*name*/) {
  Reading& reading = *static_cast<Reading*>(data);
  if (!reading.is_endless()) reading.open.pop_back();
}

void add_text(void* data, const char* text, int length) {
  Reading& reading = *static_cast<Reading*>(data);
  reading.elements[reading.open.back()].text.append(text, length);
}

}  // namespace

std::string_view XmlElement::attribute(std::string_view key) const {
  const auto found = attributes.find(key);
  return found == attributes.end() ? std::string_view() : trimmed(found->second);
}

std::optional<std::vector<XmlElement>> parse_xml(std::string_view bytes) {
  std::string xml = decode_text(bytes);
  if (const std::size_t declaration = xml.find("<?xml"); declaration != std::string::npos) {
    xml.erase(declaration, xml.find('>', declaration) + 1 - declaration);
  }
  // Within a root there can be no document type either, and so no entities that expand without end.
  xml.insert(0, "<root>").append("</root>");
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate("UTF-8"),
                                                                       XML_ParserFree);
  Reading reading{parser.get()};
  XML_SetUserData(parser.get(), &reading);
  XML_SetElementHandler(parser.get(), start_element, end_element);
  XML_SetCharacterDataHandler(parser.get(), add_text);
  for (std::string_view rest = xml; !rest.empty();) {
    const std::string_view block = rest.substr(0, std::size_t{1} << 24);
    rest.remove_prefix(block.size());
    if (XML_Parse(parser.get(), block.data(), static_cast<int>(block.size()), rest.empty()) == XML_STATUS_OK)
      continue;
    if (!reading.is_endless()) return std::nullopt;
    throw InputError(
        fmt::format("its XML is nested more than {} deep or has over {} elements. Export it again.",
                    deepest_nesting, most_elements));
  }
  return std::move(reading.elements);
}

}  // namespace vibflow
