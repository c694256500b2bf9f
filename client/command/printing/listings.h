// The briefing in words and rounded figures, which the terminal and the HTML
// file share.

#ifndef HIMAG_CLIENT_COMMAND_PRINTING_LISTINGS_H_
#define HIMAG_CLIENT_COMMAND_PRINTING_LISTINGS_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "client/command/printing/briefing.h"

namespace himag::command {

// A table for people. It points into the messages that it was made from.
struct Listing {
  struct Row {
    std::string subject;
    std::vector<std::string> figures;  // One for each header; empty if unknown.
    std::span<const int64_t> timeline;
    int64_t cluster_id = 0;  // Of a row that is about a cluster.
    int64_t topic_id = 0;    // The cluster that holds most of the row's posts.
    std::string topic_title;
    const v1::Post* example = nullptr;
  };

  // The indexes of the figures that some row has.
  std::vector<size_t> KnownFigures() const;
  bool HasTimelines() const;

  std::string title;
  std::string remark;  // Carries on from the title, in lower case.
  std::string subject_header;
  std::vector<std::string> figure_headers;
  std::vector<Row> rows;
};

// What people call its clusters: "topic" or "group".
std::string NounOf(const v1::Snapshot& snapshot);

Listing TrendListing(const Repeated<v1::Trend>& trends);
Listing InfluencerListing(const Repeated<v1::Influencer>& influencers);
// The sections of the briefing that have rows.
std::vector<Listing> ListingsOf(const Briefing& briefing);

// "3,020 posts in the 7 days up to 2025-02-16"
std::string PostsOfPeriod(const v1::Basis& basis);
// Sentences on the period and the snapshot, to open the briefing with.
std::vector<std::string> Opening(const Briefing& briefing);
// Sentences on the words that `listings` use.
std::vector<std::string> Legend(std::span<const Listing> listings);

// Prints the rows of `listing` as a table.
absl::Status PrintListing(const Listing& listing);
// "`himag show market ID --clustering topics`"
std::string ShowCommand(const Target& target, std::string_view snapshot);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_PRINTING_LISTINGS_H_
