// A base of one file in memory, which lines up with the content byte for byte. The real ones need the whole library,
// and only the codec is built for other machines.
#pragma once

#include "codec/against_base/base.hpp"

namespace crosscheck {

class MemoryBase final : public hfb::block::Base, public hfb::block::BaseFile {
 public:
  MemoryBase(hfb::Bytes bytes, hfb::block::Element element)
      : bytes_(bytes), element_(element), name_{"base", bytes.size()} {}

  [[nodiscard]] std::unique_ptr<hfb::block::Alignment> align(const hfb::kernels::Kernel& /*kernel*/,
                                                             std::string_view /*input_name*/) const override {
    return std::make_unique<InPlace>(hfb::block::Counterpart{
        .size = bytes_.size(), .file = this, .typed = element_.log_width != 0, .element = element_});
  }
  [[nodiscard]] const BaseFile& find(const hfb::block::BaseName& /*wanted*/) const override { return *this; }
  [[nodiscard]] const hfb::block::BaseName& name() const override { return name_; }
  hfb::Bytes read(const hfb::kernels::Kernel& /*kernel*/, uint64_t offset, size_t size,
                  hfb::Buffer& /*scratch*/) const override {
    return bytes_.subspan(offset, size);
  }

 private:
  class InPlace final : public hfb::block::Alignment {
   public:
    explicit InPlace(const hfb::block::Counterpart& whole) : whole_(whole) {}

    [[nodiscard]] size_t wanted() const override { return 0; }
    void feed(hfb::Bytes /*next*/) override {}
    void find_counterparts(uint64_t /*offset*/, size_t /*size*/,
                           std::vector<hfb::block::Counterpart>& found) const override {
      found = {whole_};
    }
    void note_used(const BaseFile& /*file*/) override {}
    [[nodiscard]] std::vector<hfb::block::BaseName> finish() const override { return {whole_.file->name()}; }

   private:
    hfb::block::Counterpart whole_;
  };

  hfb::Bytes bytes_;
  hfb::block::Element element_;
  hfb::block::BaseName name_;
};

}  // namespace crosscheck
