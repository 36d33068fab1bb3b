// A base of one file in memory. The real ones need the whole library, and only the codec is built for other machines.
#pragma once

#include "search/base/alignment.hpp"
#include "search/base/indexer.hpp"

namespace crosscheck {

class MemoryBase final : public hfb::block::Base, public hfb::block::BaseFile {
 public:
  // Elements wider than a byte are declared, and line up with the content. Other content has to be searched for.
  MemoryBase(hfb::Bytes bytes, hfb::block::Element element)
      : bytes_(bytes), element_(element), name_{"base", bytes.size()} {}

  [[nodiscard]] std::unique_ptr<hfb::block::Alignment> align(hfb::block::Occasion occasion) const override {
    return std::make_unique<InMemory>(*this, *occasion.kernel);
  }
  [[nodiscard]] const BaseFile& find(const hfb::block::BaseName& /*wanted*/) const override { return *this; }
  [[nodiscard]] const hfb::block::BaseName& name() const override { return name_; }
  hfb::Bytes read(const hfb::kernels::Kernel& /*kernel*/, uint64_t offset, size_t size,
                  hfb::Buffer& /*scratch*/) const override {
    return bytes_.subspan(offset, size);
  }

 private:
  class InMemory final : public hfb::block::Alignment {
   public:
    InMemory(const MemoryBase& base, const hfb::kernels::Kernel& kernel)
        : base_(base), kernel_(kernel), files_({&base}) {}

    [[nodiscard]] size_t wanted() const override { return 0; }
    void feed(hfb::Bytes /*next*/) override {}
    [[nodiscard]] const BaseFile* twin() const override { return &base_; }
    void find_counterparts(uint64_t offset, size_t /*size*/,
                           std::vector<hfb::block::Counterpart>& found) const override {
      found.clear();
      if (base_.element_.log_width == 0 || offset >= base_.bytes_.size()) return;
      found.push_back({.size = base_.bytes_.size(), .file = &base_, .element = base_.element_});
    }
    const hfb::block::BaseIndex& index(hfb::block::IndexKind kind) override {
      const hfb::block::BuiltIndex& order = built(hfb::block::IndexKind::order, nullptr);
      return built(kind, &order).table;
    }
    void check_unchanged(std::span<const hfb::block::BaseName> /*needed*/) const override {}

   private:
    const hfb::block::BuiltIndex& built(hfb::block::IndexKind kind, const hfb::block::BuiltIndex* order) {
      std::optional<hfb::block::BuiltIndex>& index = indexes_[static_cast<size_t>(kind)];
      if (index) return *index;
      hfb::block::Indexer indexer(kernel_, files_, kind, order);
      hfb::Buffer scratch;
      for (size_t number = 0; number < indexer.parts(); ++number) {
        hfb::block::Indexer::Part part;
        indexer.read(number, part, scratch);
        indexer.add(part);
      }
      return index.emplace(indexer.finish());
    }

    const MemoryBase& base_;
    const hfb::kernels::Kernel& kernel_;
    hfb::block::JoinedFiles files_;
    std::array<std::optional<hfb::block::BuiltIndex>, 3> indexes_;
  };

  hfb::Bytes bytes_;
  hfb::block::Element element_;
  hfb::block::BaseName name_;
};

}  // namespace crosscheck
