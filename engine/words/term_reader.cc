#include "engine/words/term_reader.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/tags/similarity.h"
#include "util/assert.h"
#include "util/status.h"

namespace himag {

// The posts that one thread turns into terms at a time.
struct CaptionBatch {
  static constexpr size_t kMostPosts = 256;
  static constexpr size_t kFullBytes = 1 << 17;

  std::span<const uint32_t> revisions;
  SharedLists<char> captions;
  SharedLists<uint32_t> terms;  // With kNone for each of `new_terms`.
  SharedLists<char> new_terms;  // Those that have no number yet.
};

namespace {

// Numbers compare as the starts of their texts do.
uint64_t FirstEightBytes(std::string_view text) {
  uint64_t bytes = 0;
  for (size_t at = 0; at < std::min(text.size(), sizeof(bytes)); ++at)
    bytes |= uint64_t{static_cast<uint8_t>(text[at])} << (56 - 8 * at);
  return bytes;
}

// Takes a batch from the start of `revisions`.
absl::StatusOr<CaptionBatch> ReadCaptionBatch(
    Captions& captions, std::span<const uint32_t> revisions) {
  CaptionBatch batch;
  for (const uint32_t revision : revisions) {
    ASSIGN_OR_RETURN(const std::string_view caption, captions.Read(revision));
    batch.captions.Append(caption);
    if (batch.captions.size() == CaptionBatch::kMostPosts ||
        batch.captions.total_size() >= CaptionBatch::kFullBytes) {
      break;
    }
  }
  batch.revisions = revisions.first(batch.captions.size());
  return batch;
}

void FindTermsOfBatch(const LinkInput& input, const Dictionary& known,
                      TermSpeller& speller, CaptionBatch& batch) {
  std::vector<std::string_view> tags;
  std::vector<uint32_t> numbers;
  for (size_t post = 0; post < batch.revisions.size(); ++post) {
    tags.clear();
    for (const uint32_t tag : input.nodes.revision_tags(batch.revisions[post]))
      tags.push_back(input.nodes.tags()[tag]);
    const std::span<const char> caption = batch.captions[post];
    numbers.clear();
    for (const std::string_view term : speller.Spell(
             {caption.data(), caption.size()}, tags, input.similarity)) {
      numbers.push_back(known.Find(term));
      if (numbers.back() == kNone) batch.new_terms.Append(term);
    }
    batch.terms.Append(numbers);
  }
}

// As MostTextsOfATerm(), but for a vocabulary so narrow that most of what is
// said would be too common. Then a term may be in two fifths of `texts`.
uint32_t MostTextsOfAWeighedTerm(std::span<const uint32_t> text_counts,
                                 uint32_t texts) {
  const uint32_t usual = MostTextsOfATerm(texts);
  uint64_t uses = 0;
  uint64_t common_uses = 0;
  for (const uint32_t count : text_counts) {
    uses += count;
    if (count > usual && 5 * uint64_t{count} <= 2 * uint64_t{texts})
      common_uses += count;
  }
  return 2 * common_uses > uses ? 2 * uint64_t{texts} / 5 : usual;
}

}  // namespace

std::span<const std::string_view> TermSpeller::Spell(
    std::string_view caption, std::span<const std::string_view> tags,
    const SimilaritySettings& similarity) {
  terms_.assign(tags.begin(), tags.end());
  std::erase_if(terms_, IsSingleLetter);
  if (terms_.size() > kMostWords) {
    std::ranges::nth_element(terms_, terms_.begin() + kMostWords);
    terms_.resize(kMostWords);
  }

  letters_.clear();
  ends_.clear();
  breaker_.Scan(caption, kMostWords, [&](std::string_view word) {
    letters_ += word;
    ends_.push_back(letters_.size());
  });
  size_t begin = 0;
  for (const size_t end : ends_) {
    terms_.emplace_back(letters_.data() + begin, end - begin);
    begin = end;
  }

  SortTerms();
  std::erase_if(terms_, [&](std::string_view term) {
    return std::ranges::binary_search(similarity.ignored_tags, term,
                                      std::less<>());
  });
  return terms_;
}

// Also drops repeats.
void TermSpeller::SortTerms() {
  keys_.clear();
  for (const std::string_view term : terms_)
    keys_.emplace_back(FirstEightBytes(term), term);
  std::ranges::sort(keys_, [](const SortKey& a, const SortKey& b) {
    return a.first != b.first ? a.first < b.first : a.second < b.second;
  });
  keys_.erase(std::unique(keys_.begin(), keys_.end()), keys_.end());
  terms_.clear();
  for (const auto& [start, term] : keys_) terms_.push_back(term);
}

uint32_t MostTextsOfATerm(uint32_t texts) {
  // Among few posts, a subject may well fill a fifth, or a few dozen. Among
  // many, what thousands have is a small word or what the posts were collected
  // by, and their rarer words tell subjects apart.
  const uint32_t among_few = std::clamp<uint32_t>(texts / 5, 50, 2000);
  return std::max(among_few, texts / 32);
}

absl::Status TermReader::Update(const LinkInput& input, const Context& context,
                                uint64_t other_bytes) {
  const NodeLog& nodes = input.nodes;
  ASSERT(revisions_.size() <= nodes.node_limit());
  revisions_.resize(nodes.node_limit(), kNone);
  words_.list_of.resize(nodes.node_limit(), kNone);
  std::vector<uint32_t> unread;
  for (uint32_t node = 0; node < nodes.node_limit(); ++node) {
    if (revisions_[node] == nodes.Current(node)) continue;
    if (revisions_[node] != kNone) Remove(node);
    revisions_[node] = nodes.Current(node);
    if (nodes.Has(node)) unread.push_back(nodes.Current(node));
  }
  std::ranges::sort(unread);
  RETURN_IF_ERROR(ReadPosts(input, unread, context, other_bytes));
  Weigh();
  return absl::OkStatus();
}

uint64_t TermReader::bytes() const {
  constexpr uint64_t kBytesPerEntry = 48;  // In a dictionary and beside it.
  return words_.terms.text_size() + 2 * texts_.text_size() +
         kBytesPerEntry * (uint64_t{words_.terms.size()} + texts_.size()) +
         2 * sizeof(uint32_t) * revisions_.size();
}

absl::Status TermReader::ReadPosts(const LinkInput& input,
                                   std::span<const uint32_t> revisions,
                                   const Context& context,
                                   uint64_t other_bytes) {
  ASSERT(input.captions != nullptr);
  const size_t batches_per_round = 8 * static_cast<size_t>(context.threads);
  std::vector<TermSpeller> spellers(context.threads);
  std::vector<CaptionBatch> spelled;  // In the previous round.
  size_t done = 0;
  while (done < revisions.size() || !spelled.empty()) {
    RETURN_IF_ERROR(context.Progress(
        "reading words", static_cast<double>(done) / revisions.size()));
    std::vector<CaptionBatch> batches;
    while (done < revisions.size() && batches.size() < batches_per_round) {
      ASSIGN_OR_RETURN(
          batches.emplace_back(),
          ReadCaptionBatch(*input.captions, revisions.subspan(done)));
      done += batches.back().revisions.size();
    }
    // One task adds the previous round's terms, so the others look in a copy.
    const Dictionary known = words_.terms;
    const auto work = [&](size_t task, int worker) {
      if (task == 0) {
        for (const CaptionBatch& batch : spelled) AddBatch(input.nodes, batch);
      } else {
        FindTermsOfBatch(input, known, spellers[worker], batches[task - 1]);
      }
    };
    ParallelFor(context.threads, 1 + batches.size(), work);
    spelled = std::move(batches);
    RETURN_IF_ERROR(
        context.CheckMemory("reading the posts' words", other_bytes + bytes()));
  }
  return absl::OkStatus();
}

void TermReader::AddBatch(const NodeLog& nodes, const CaptionBatch& batch) {
  std::vector<uint32_t> terms;
  uint32_t next_new = 0;
  for (size_t post = 0; post < batch.revisions.size(); ++post) {
    terms.assign(batch.terms[post].begin(), batch.terms[post].end());
    for (uint32_t& term : terms) {
      if (term != kNone) continue;
      const std::span<const char> spelling = batch.new_terms[next_new++];
      term = words_.terms.Intern({spelling.data(), spelling.size()});
    }
    Add(nodes.revision(batch.revisions[post]).node, terms);
  }
}

void TermReader::Add(uint32_t node, std::span<const uint32_t> terms) {
  if (terms.empty()) return;
  words_.post_counts.resize(words_.terms.size());
  text_counts_.resize(words_.terms.size());
  const uint32_t text = texts_.Intern(BytesOfTerms(terms));
  if (text == copies_.size()) {
    copies_.push_back(0);
    words_.lists.Append(terms);
  }
  words_.list_of[node] = text;
  const uint32_t new_texts = copies_[text] == 0 ? 1 : 0;
  ++copies_[text];
  text_count_ += new_texts;
  for (const uint32_t term : terms) {
    ++words_.post_counts[term];
    text_counts_[term] += new_texts;
  }
}

void TermReader::Remove(uint32_t node) {
  const uint32_t text = std::exchange(words_.list_of[node], kNone);
  if (text == kNone) return;
  --copies_[text];
  const uint32_t lost_texts = copies_[text] == 0 ? 1 : 0;
  text_count_ -= lost_texts;
  for (const uint32_t term : words_.lists[text]) {
    --words_.post_counts[term];
    text_counts_[term] -= lost_texts;
  }
}

void TermReader::Weigh() {
  constexpr double kSquareUnit = 1 << 10;
  const uint32_t most = MostTextsOfAWeighedTerm(text_counts_, text_count_);
  words_.weights.assign(words_.terms.size(), 0);
  squares_.assign(words_.terms.size(), 0);
  for (uint32_t term = 0; term < words_.terms.size(); ++term) {
    if (words_.post_counts[term] < 2 || text_counts_[term] > most) continue;
    const double square =
        std::log1p(static_cast<double>(text_count_) / text_counts_[term]);
    squares_[term] = static_cast<uint32_t>(std::lround(square * kSquareUnit));
    words_.weights[term] = static_cast<float>(std::sqrt(square));
  }
  DropSmallWords();
}

// A short, frequent term may name a subject. But if it comes mostly in long
// posts, it is a small word of their prose, and links them by their length.
void TermReader::DropSmallWords() {
  constexpr size_t kMostBytes = 4;
  constexpr double kLonger = 1.5;  // Times the mean length of a text.
  const uint32_t most = std::max<uint32_t>(500, text_count_ / 32);
  if (most >= MostTextsOfATerm(text_count_)) return;
  std::vector<uint64_t> lengths(words_.terms.size());  // Of a term's texts.
  uint64_t total = 0;
  for (uint32_t text = 0; text < copies_.size(); ++text) {
    if (copies_[text] == 0) continue;
    const std::span<const uint32_t> terms = words_.lists[text];
    total += terms.size();
    for (const uint32_t term : terms) lengths[term] += terms.size();
  }
  const double long_text = kLonger * static_cast<double>(total) / text_count_;
  for (uint32_t term = 0; term < lengths.size(); ++term) {
    const uint32_t texts = text_counts_[term];
    if (texts <= most || words_.terms[term].size() > kMostBytes) continue;
    if (static_cast<double>(lengths[term]) < long_text * texts) continue;
    squares_[term] = 0;
    words_.weights[term] = 0;
  }
}

}  // namespace himag
