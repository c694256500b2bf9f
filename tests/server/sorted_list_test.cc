#include "server/rpc/sorted_list.h"

#include "himag/v1/snapshots.pb.h"
#include "tests/support/testing.h"

namespace himag::rpc {
namespace {

constexpr int kItems = 1000;

// A caller who pages through the numbers below kItems, sorted from a shuffle.
class Reader {
 public:
  Reader(const SnapshotView& view, const std::string& parent) : view_(view) {
    request_.set_parent(parent);
    request_.set_page_size(7);
  }

  // Checks the next page, and says whether another follows.
  bool Next() {
    Page page = Must(Page::Of(request_, Limits()));
    const auto make = [&]() -> absl::StatusOr<std::vector<int>> {
      ++lists_made_;
      std::vector<int> items(kItems);
      for (int i = 0; i < kItems; ++i) items[i] = i * 37 % kItems;
      SortForPages(page, items, [](int item) { return item; });
      return items;
    };
    const auto add = [&](const std::vector<int>& items, size_t index) {
      EXPECT_EQ(items[index], items_read_++);
      return size_t{1};
    };
    v1::ListAuthorsResponse response;
    Must(FillFromList(request_, view_, page, response, make, add));
    request_.set_page_token(response.next_page_token());
    return !response.next_page_token().empty();
  }

  int lists_made() const { return lists_made_; }
  int items_read() const { return items_read_; }

 private:
  const SnapshotView& view_;
  v1::ListAuthorsRequest request_;
  int lists_made_ = 0;
  int items_read_ = 0;
};

// Gives each of `count` callers one page in turn, until all have finished.
std::vector<Reader> ReadInTurn(const SnapshotView& view, size_t count) {
  std::vector<Reader> readers;
  readers.reserve(count);
  for (size_t i = 0; i < count; ++i)
    readers.emplace_back(view, std::to_string(i));
  for (bool more = true; more;) {
    for (Reader& reader : readers) more = reader.Next();
  }
  return readers;
}

TEST(SortedList, IsMadeTwiceHoweverManyPagesItHas) {
  const SnapshotView view{SnapshotView::Parts()};
  for (int round = 0; round < 2; ++round) {  // The last page drops the list.
    for (const Reader& reader : ReadInTurn(view, ListCache::kListsKept)) {
      EXPECT_EQ(reader.items_read(), kItems);
      EXPECT_EQ(reader.lists_made(), 2);
    }
  }
}

TEST(SortedList, IsMadeAgainIfOthersHaveDisplacedIt) {
  const SnapshotView view{SnapshotView::Parts()};
  for (const Reader& reader : ReadInTurn(view, ListCache::kListsKept + 1)) {
    EXPECT_EQ(reader.items_read(), kItems);
    EXPECT_GT(reader.lists_made(), 2);
  }
}

}  // namespace
}  // namespace himag::rpc
